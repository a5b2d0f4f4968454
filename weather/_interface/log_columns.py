"""What reading a rig's log needs for judging its headers, units and temperatures."""

from weather._file.document import HAS_ERROR_CODE, IS_FILLED, SUNLIT_TEMPERATURE
from weather._table.header_names import Specificity
from weather._table.header_words import HAS_UNIT, WordRule, split_header, vocabulary_of
from weather._table.module_or_air_temperature import rise_with_irradiance, solar_days
from weather._table.units import convert, is_unit
