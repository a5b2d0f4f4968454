from ._light import light_on_module as light_on_module
from ._options import Climate as Climate
from ._pvgis import DownloadError as DownloadError
from ._pvgis import pvgis_year as pvgis_year
from ._read import read_weather as read_weather
from ._synthetic import bundled_year as bundled_year
from ._synthetic import synthetic_year as synthetic_year
from ._weather import Weather as Weather
