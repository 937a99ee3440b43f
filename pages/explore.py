"""Explore: the transmission model."""

import dash

from polio_dashboard.models import MODELS
from polio_dashboard.shell import TITLE
from polio_dashboard.workbench import page

dash.register_page(__name__, path="/", name="Explore", title=TITLE, order=0)
page.register(MODELS["transmission"])
layout = page.layout(MODELS["transmission"])
