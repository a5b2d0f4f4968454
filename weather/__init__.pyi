from ._light.module import light_on_module as light_on_module
from ._model.options import Climate as Climate
from ._model.weather import Weather as Weather
from ._sources.files import read_weather as read_weather
from ._sources.pvgis import DownloadError as DownloadError
from ._sources.pvgis import pvgis_year as pvgis_year
from ._sources.synthetic import bundled_year as bundled_year
from ._sources.synthetic import synthetic_year as synthetic_year
