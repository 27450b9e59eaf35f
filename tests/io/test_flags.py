import inspect
from dataclasses import fields

import typer
from typer.testing import CliRunner

from cvmnet.io import read_network
from cvmnet_cli._flags.groups import expand_flags
from cvmnet_cli._flags.reading import ReadingFlags


def test_every_option_of_the_reader_is_a_flag():
    assert [each.name for each in fields(ReadingFlags)] == [
        *inspect.signature(read_network).parameters
    ][1:]


def test_a_command_gets_the_flags_as_one_object(read):
    app = typer.Typer()

    @app.command()
    @expand_flags
    def show(file: str, reading: ReadingFlags, end: str = "."):
        print(read.links(reading.read(file)), *reading.given(), end)

    path = read.save("a.txt", "a:b\nc:d\n")
    done = CliRunner().invoke(app, [str(path), "--no-header", "--separator", ":", "--end", "!"])
    assert done.output == "a-b|c-d --separator --header !\n"
