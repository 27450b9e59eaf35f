"""Reads damaged files in a process of its own, which ends if it takes too much time or memory."""

import faulthandler
import os
import resource
import signal
import sys
import warnings
from collections import Counter
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from test_formats import READINGS as DIALECTS
from test_other_programs import READINGS, TIES, workbook
from test_tables import dyad_table, edge_table, neighbour_table

from cvmnet import InputError
from cvmnet.io import read_network

TEXTS = [content for content, _ in [*DIALECTS, *READINGS.values()] if isinstance(content, str)]
TEXTS += [
    dyad_table("ego,alter,tie,kin", "{a},{b},{tie},{n}"),
    edge_table("giver,taker,from,to", "{a},{b},199{i},199{j}"),
    edge_table("id,team,hobby", "{i},red,chess"),
    edge_table("", "({x}, 0) ({y}, 0) {{}}"),
    neighbour_table("id,friend1,friend2,friend3", "{},{}", nobody="NA"),
    'a,b,w\n"x",y,1\ny,z,2\n',
    "% bip\n% 2 2 2\n1 1\n2 1\n",
    "#a\t#b\n#b\t7.0\n",
] * 3
SAMPLES = [text.encode() for text in TEXTS] + [workbook(ties=TIES)] * 3
PIECES = [
    each.encode() for each in ["", *'\n\t ,;:"\\#%*[]{}()<>&-.09aé²', "9" * 12, "1e999", "NA"]
]
FLAGS = [{}] * 6 + [{"file_format": "adjlist"}, {"file_format": "matrix"}, {"edges_where": "3"}]
EDITS = st.tuples(
    st.integers(0, 9999),
    st.sampled_from([0, 1, 1, 9, 999]),
    st.sampled_from(PIECES),
    st.sampled_from([1] * 9 + [5000]),
)

outcomes = Counter()


@settings(
    max_examples=int(sys.argv[2]) if sys.argv[2:] else 1500,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
@given(st.sampled_from(SAMPLES), st.lists(EDITS, min_size=1, max_size=3), st.sampled_from(FLAGS))
def read_damaged(content, edits, flags):
    for place, removed, piece, times in edits:
        at = place % (len(content) + 1)
        content = content[:at] + piece * times + content[at + removed :]
    path = Path(sys.argv[1], "damaged")
    path.write_bytes(content)
    used = int(sum(os.times()[:2]))
    resource.setrlimit(resource.RLIMIT_CPU, (used + 20, resource.RLIM_INFINITY))
    try:
        graph = read_network(path, **flags)
    except InputError as error:
        assert "\n" not in str(error)
        outcomes["refused"] += 1
    else:
        edges = graph.get_edges().tolist()
        assert len({frozenset(edge) for edge in edges if edge[0] != edge[1]}) == len(edges)
        assert graph.num_vertices() > 0
        outcomes["read"] += 1


if sys.platform == "linux":  # macOS refuses such a cap
    resource.setrlimit(resource.RLIMIT_AS, (3 << 30, resource.RLIM_INFINITY))
faulthandler.register(signal.SIGXCPU, chain=True)  # shows where the time went
warnings.simplefilter("ignore")
read_damaged()
print(outcomes["read"], outcomes["refused"])
