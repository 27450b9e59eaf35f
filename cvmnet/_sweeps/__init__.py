"""The machinery behind `cvmnet.studies`: it makes many runs and keeps them in a folder.

Start reading at `fill.fill_folder`. It takes a list of runs (`grid`), decides which tasks are left
to do (`plan`, `task_kinds`), sends them to workers (`dispatch`, `job`) and stores what comes back
(`folder`, `tables`).
"""
