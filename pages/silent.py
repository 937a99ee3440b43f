"""Silent circulation: whether the virus is gone."""

from polio_dashboard.models import MODELS
from polio_dashboard.workbench import page

page.register_page(__name__, MODELS["silent"], "Silent circulation", order=3)
