"""A made-up GTFS feed of any size, and the checks of examples/gtfs on it in SQL."""

import random
import shutil
from pathlib import Path

from timing import REPOSITORY

STOPS_PER_TRIP = 25
TRIPS_PER_ROUTE = 100

# Each query counts the rows that break a rule. The three small tables are left out.
SQL = """
create temp table stops as from read_csv('feed/stops.txt', header = true, columns = {
  stop_id: 'text', stop_name: 'text', stop_lat: 'double', stop_lon: 'double'});
create temp table routes as from read_csv('feed/routes.txt', header = true, columns = {
  route_id: 'text', route_short_name: 'text', route_type: 'bigint'});
create temp table trips as from read_csv('feed/trips.txt', header = true, columns = {
  route_id: 'text', service_id: 'text', trip_id: 'text', direction_id: 'bigint'});
create temp table times as from read_csv('feed/stop_times.txt', header = true, columns = {
  trip_id: 'text', arrival_time: 'text', departure_time: 'text', stop_id: 'text',
  stop_sequence: 'bigint', pickup_type: 'bigint', drop_off_type: 'bigint',
  shape_dist_traveled: 'double'});
select
  (select count(*) - count(distinct stop_id) + count(*) filter (
    stop_name is null or abs(stop_lat) > 90 or abs(stop_lon) > 180) from stops)
  + (select count(*) - count(distinct route_id) + count(*) filter (
    route_short_name is null or route_type not between 0 and 7) from routes)
  + (select count(*) - count(distinct trip_id) + count(*) filter (
    service_id <> 'daily' or direction_id not in (0, 1)) from trips)
  + (select count(*) from trips anti join routes using (route_id))
  + (select count(*) from times anti join trips using (trip_id))
  + (select count(*) from times anti join stops using (stop_id))
  + (select count(*) from (
    select 1 from times group by trip_id, stop_sequence having count(*) > 1))
  + (select count(*) from times where stop_sequence < 0 or shape_dist_traveled < 0
    or pickup_type not between 0 and 3 or drop_off_type not between 0 and 3
    or not regexp_full_match(arrival_time, '[0-9]{1,3}:[0-5][0-9]:[0-5][0-9]')
    or not regexp_full_match(departure_time, '[0-9]{1,3}:[0-5][0-9]:[0-5][0-9]')
    or arrival_time <> departure_time
      and lpad(arrival_time, 9, '0') > lpad(departure_time, 9, '0'))
"""


def clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def write(folder: Path, stop_times: int) -> None:
    """The trips of a route share its stops. Times are to the second, and a fifth of calls wait."""
    folder.mkdir()
    for name in "agency.txt", "calendar.txt":
        shutil.copy(REPOSITORY / "examples/gtfs/feed" / name, folder)
    chance = random.Random(1)
    routes = max(1, stop_times // STOPS_PER_TRIP // TRIPS_PER_ROUTE)
    stops = routes * STOPS_PER_TRIP
    with (folder / "stops.txt").open("w") as out:
        out.write("stop_id,stop_name,stop_lat,stop_lon\n")
        for stop in range(stops):
            latitude, longitude = 47 + chance.random(), 8 + chance.random()
            out.write(f"stop-{stop},Stop {stop},{latitude:.6f},{longitude:.6f}\n")
    with (folder / "routes.txt").open("w") as out:
        out.write("route_id,route_short_name,route_type\n")
        out.writelines(f"route-{route},{route},3\n" for route in range(routes))
    with (folder / "trips.txt").open("w") as trips, (folder / "stop_times.txt").open("w") as times:
        trips.write("route_id,service_id,trip_id,direction_id\n")
        times.write("trip_id,arrival_time,departure_time,stop_id,stop_sequence,")
        times.write("pickup_type,drop_off_type,shape_dist_traveled\n")
        for route in range(routes):
            calls = chance.sample(range(stops), STOPS_PER_TRIP)
            distances = sorted(chance.random() * 30 for _ in calls)
            for trip in range(route * TRIPS_PER_ROUTE, (route + 1) * TRIPS_PER_ROUTE):
                trips.write(f"route-{route},daily,trip-{trip},{trip % 2}\n")
                now = chance.randrange(5 * 3600, 24 * 3600)
                for sequence, (stop, km) in enumerate(zip(calls, distances)):
                    arrival = now + chance.randrange(60, 180)
                    now = arrival + chance.choice([0, 0, 0, 0, 30])
                    times.write(f"trip-{trip},{clock(arrival)},{clock(now)},stop-{stop},")
                    times.write(f"{sequence},0,0,{km:.3f}\n")
