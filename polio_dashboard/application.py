"""Building the Dash app."""

from pathlib import Path

import dash

from polio_dashboard import cache, routes, shell
from polio_dashboard.exports import routes as exports
from polio_dashboard.learn import guide
from polio_dashboard.readiness import warm_up

_PACKAGE = Path(__file__).resolve().parent
# The wheel folds `pages` and `assets` into the package; a checkout keeps them at the top.
_ROOT = _PACKAGE if (_PACKAGE / "pages").is_dir() else _PACKAGE.parent

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>
<link rel="icon" type="image/svg+xml" href="PREFIXassets/icon.svg">{%css%}</head>
<body>{%app_entry%}<footer hidden>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""


def create_app() -> dash.Dash:
    """The dashboard. Its kernels are compiled in the background; `/healthz` says when they are ready."""
    app = dash.Dash(
        __name__,
        use_pages=True,
        pages_folder=str(_ROOT / "pages"),
        assets_folder=str(_ROOT / "assets"),
        title=shell.TITLE,
        update_title=None,
        compress=True,
        suppress_callback_exceptions=True,
        include_pages_meta=False,
    )
    app.index_string = _INDEX.replace("PREFIX", app.config.requests_pathname_prefix)
    app.layout = shell.layout(guide.bar())
    cache.start(app.server)
    app.server.register_blueprint(routes.blueprint, url_prefix=app.config.routes_pathname_prefix)
    app.server.register_blueprint(exports.blueprint, url_prefix=app.config.routes_pathname_prefix)
    warm_up()
    return app
