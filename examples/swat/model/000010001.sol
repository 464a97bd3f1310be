Subbasin 1, unit 1, CORN
 Soil name: invented loam
 Hydrologic group: B
 Rooting depth [mm]  : 1200.00
 Depth [mm]          :      300.00     1200.00
 Bulk density [g/cc] :        1.11        1.53
 Available water     :        0.11        0.06
