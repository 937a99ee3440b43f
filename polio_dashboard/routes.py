"""The routes beside Dash's own: the health check, and edits to the workspace."""

from dataclasses import asdict
from typing import Any

from flask import Blueprint, request

from polio_dashboard.planning import grid_files
from polio_dashboard.readiness import ready
from polio_dashboard.workbench.editing import EditRequest, edit
from polio_engine.errors import InputError

blueprint = Blueprint("polio", __name__)
blueprint.register_blueprint(grid_files.blueprint)


@blueprint.get("/healthz")
def health() -> tuple[str, int]:
    return ("ready\n", 200) if ready.is_set() else ("compiling the models\n", 503)


@blueprint.post("/api/edit")
def apply_edits() -> tuple[dict[str, Any], int]:
    """The page holds its state as a share link. This returns the link after some actions."""
    try:
        return asdict(edit(EditRequest.parse(request.get_json(silent=True)))), 200
    except InputError as error:
        return {"refused": str(error)}, 200
