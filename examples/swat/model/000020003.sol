Subbasin 2, unit 3, PAST
 Soil name: invented loam
 Hydrologic group: B
 Rooting depth [mm]  : 1200.00
 Depth [mm]          :      300.00     1200.00
 Bulk density [g/cc] :        1.14        1.53
 Available water     :        0.16        0.12
