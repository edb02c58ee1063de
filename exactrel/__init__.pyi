from .arithmetic.enclosure import Enclosure as Enclosure
from .measures.polynomial import Polynomial as Polynomial
from .measures.polynomial import polynomial as polynomial
from .measures.reliability import reliability as reliability
from .measures.reliability import unreliability as unreliability
from .support.errors import InputError as InputError
from .support.errors import LimitError as LimitError
from .systems.pattern import Pattern as Pattern
from .systems.patterns import consecutive as consecutive
from .systems.patterns import cuts as cuts
from .systems.patterns import first as first
from .systems.patterns import last as last
from .systems.patterns import m_consecutive as m_consecutive
from .systems.patterns import total as total
from .systems.patterns import two_runs as two_runs
from .systems.patterns import window as window

__version__: str
from .measures.startup import StartupTest as StartupTest
from .measures.startup import startup as startup
