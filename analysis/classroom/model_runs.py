"""What a run of a model becomes: an analysis, or a class's exercise. Each is a job's `ModelRun`."""

from functools import partial

from warmuplab.analysis.classroom.classes import Classes
from warmuplab.analysis.classroom.jobs import Keep
from warmuplab.analysis.classroom.solving import from_simulation
from warmuplab.analysis.models.simulation import Progress, Request
from warmuplab.analysis.storage.workspace import Workspace


def into_analysis(request: Request, workspace: Workspace, progress: Progress) -> Keep:
    return partial(workspace.add, request.run(progress).study(), request.title)


def into_exercise(
    request: Request, classes: Classes, teacher: str, title: str, progress: Progress
) -> Keep:
    return partial(classes.create, teacher, title, *from_simulation(request.run(progress)))
