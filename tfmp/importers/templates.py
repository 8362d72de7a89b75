"""Tables to start from: a template of each form."""

TEMPLATES = {
    "flights": """\
flight,operator,origin,origin_lat,origin_lon,dest_lat,dest_lon,departure,filed,priority,speed (m/s),height (m)
A1,Alpha,North depot,43.6500,1.4400,43.5950,1.4520,2025-06-02 08:00,,1,20,50
A2,Alpha,North depot,43.6500,1.4400,43.6010,1.4150,2025-06-02 08:01,,1,20,50
B1,Bravo,East depot,43.6050,1.5100,43.6120,1.4300,2025-06-02 08:00,,1,18,50
B2,Bravo,East depot,43.6050,1.5100,43.5880,1.4460,2025-06-02 08:06,2025-06-02 08:05,5,18,110
""",
    "trip counts": """\
operator,origin,destination,departure,trips
Alpha,Toulouse,Blagnac,08:00,12
Alpha,Toulouse,Balma,08:00,8
Bravo,Colomiers,Toulouse,09:00,5
""",
    "track points": """\
flight,operator,time,latitude,longitude,height (m)
A1,Alpha,2025-06-02 08:00:00,43.6500,1.4400,0
A1,Alpha,2025-06-02 08:00:30,43.6490,1.4400,50
A1,Alpha,2025-06-02 08:05:30,43.5960,1.4520,50
A1,Alpha,2025-06-02 08:06:00,43.5950,1.4520,0
B1,Bravo,2025-06-02 08:00:00,43.6050,1.5100,0
B1,Bravo,2025-06-02 08:00:30,43.6050,1.5090,50
B1,Bravo,2025-06-02 08:06:00,43.6120,1.4310,50
B1,Bravo,2025-06-02 08:06:30,43.6120,1.4300,0
""",
    "sector visits": """\
flight,operator,origin,destination,departure,sector,minutes
A1,Alpha,North,South,08:00,N,2
A1,Alpha,North,South,08:00,Centre,3
A1,Alpha,North,South,08:00,S,2
B1,Bravo,East,West,08:01,E,1
B1,Bravo,East,West,08:01,Centre,3
B1,Bravo,East,West,08:01,W,2
""",
    "zones": """\
name,latitude,longitude,radius (m),floor (m),ceiling (m),start,end
Stadium,43.5833,1.4340,400,0,150,2025-06-02 08:00,2025-06-02 08:15
Hospital,43.6350,1.4950,300,0,120,,
""",
}
