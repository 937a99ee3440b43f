"""The WSGI entry point: `gunicorn app:server`, or `polio serve`."""

from polio_dashboard.application import create_app

app = create_app()
server = app.server
