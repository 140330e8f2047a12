"""A folder for each topic, with its steps, tables, sentences, figures and sections, and the one list of them.

The menu, the methods on offer, the tables of a run, the workbook and the report all follow from this list.
"""

from .assembly import TOPIC as ASSEMBLY
from .calibration.sections import TOPIC as CALIBRATION
from .cohorts.sections import TOPIC as COHORTS
from .data.sections import TOPIC as DATA
from .description import TOPIC as DESCRIPTION
from .discrimination.sections import TOPIC as DISCRIMINATION
from .firms.sections import TOPIC as FIRMS
from .frozen import TOPIC as SCORE
from .hazard.sections import TOPIC as HAZARD
from .information import TOPIC as INFORMATION
from .lending.sections import TOPIC as LENDING
from .mix import TOPIC as MIX
from .models.sections import TOPIC as MODELS
from .portfolio.sections import TOPIC as PORTFOLIO
from .ratings.sections import TOPIC as RATINGS
from .record import TOPIC as RECORD
from .scorecard.sections import TOPIC as SCORECARD
from .topic import Topic
from .verdict.sections import TOPIC as VERDICT

TOPICS: list[Topic] = [
    VERDICT,
    DISCRIMINATION,
    COHORTS,
    MIX,
    INFORMATION,
    HAZARD,
    CALIBRATION,
    RATINGS,
    LENDING,
    PORTFOLIO,
    FIRMS,
    SCORE,
    DATA,
    ASSEMBLY,
    DESCRIPTION,
    MODELS,
    SCORECARD,
    RECORD,
]
