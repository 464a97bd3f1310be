Subbasin 1, unit 2, HAY
 Soil name: invented loam
 Hydrologic group: B
 Rooting depth [mm]  : 1200.00
 Depth [mm]          :      300.00     1200.00
 Bulk density [g/cc] :        1.11        1.47
 Available water     :        0.16        0.06
