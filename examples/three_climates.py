"""How much does each design yield in Beirut, Khouribga and Madinah?"""

import pvte

pvte.run(direct=True)  # the three bundled sites, and the five default designs
pvte.plot("yields", file="three_climates.png")
