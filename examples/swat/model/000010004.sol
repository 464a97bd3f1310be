Subbasin 1, unit 4, PAST
 Soil name: invented loam
 Hydrologic group: B
 Rooting depth [mm]  : 1200.00
 Depth [mm]          :      300.00     1200.00
 Bulk density [g/cc] :        1.15        1.63
 Available water     :        0.11        0.08
