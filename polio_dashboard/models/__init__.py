"""The models that have a page."""

from polio_dashboard.explore.model import TransmissionModel
from polio_dashboard.models.outbreak import OutbreakModel
from polio_dashboard.models.silent import SilentModel
from polio_dashboard.workbench.model import Model
from polio_engine.files.comparison import ModelName

MODELS: dict[ModelName, Model] = {
    model.key: model for model in (TransmissionModel(), OutbreakModel(), SilentModel())
}
