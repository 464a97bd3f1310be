(* Weather stations, as OCaml Forest and OCaml PADS read them. *)
open Pads
open Forest

module CostMon = CostUnitMon

let newline = REd ("\r?\n", "\n")

[%%pads {|
  ptype station = { id : Pstring(","); height : Pint; $newline$ }
  ptype stations = station Plist("", EOF)

  ptype reading = { day : Pint; ","; celsius : Pfloat; $newline$ }
  ptype readings = reading Plist("", EOF)
|}]

let log_name station = station.id ^ ".csv"

[%%skin {|
  (* Reads the list of stations, and leaves each log until it is wanted. *)
  onDemand = logs([<>])
|}]

[%%forest {|
  (* A list of stations, and a log for each. *)
  network = directory {
    sites is "stations.csv" :: pads stations;
    logs is ["logs" :: f :: pads readings | f <- $List.map log_name sites$];
    notes is "NOTES" :: file option
  }

  browse = network @ onDemand
|}]
