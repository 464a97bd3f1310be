Subbasin 2, unit 1, HAY
 Soil name: invented loam
 Hydrologic group: B
 Rooting depth [mm]  : 1200.00
 Depth [mm]          :      300.00     1200.00
 Bulk density [g/cc] :        1.24        1.60
 Available water     :        0.11        0.12
