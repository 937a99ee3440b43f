"""Outbreak: how fast and how widely to respond."""

from polio_dashboard.models import MODELS
from polio_dashboard.workbench import page

page.register_page(__name__, MODELS["outbreak"], "Outbreak", order=2)
