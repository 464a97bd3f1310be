Subbasin 1, unit 3, FRSD
 Soil name: invented loam
 Hydrologic group: B
 Rooting depth [mm]  : 1200.00
 Depth [mm]          :      300.00     1200.00
 Bulk density [g/cc] :        1.21        1.56
 Available water     :        0.11        0.06
