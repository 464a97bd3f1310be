// The workspace on which both editors' data features are tested.

const calls = Array.from({ length: 130 }, (_, index) => `${index},Ship ${index}\n`).join("");

export const harbour = {
  "harbour.forest": `type berth = { name : string; depth : float }

(* filestore: port *)
harbour = dir {
  berths is "berths.csv" :: csv berth;
  calls is "calls.csv" :: file;
  tides is "tides.txt" :: text;
  logs is "logs" :: [f :: text | f <- matches GL "*.log"]
}

quick = harbour @ logs(<>)
`,
  "endless.forest": `let many = $List.init 2000 succ$
(* filestore: port *)
endless = ["calls.csv" :: file where $List.length (List.init 500000 succ) > 0$ | a <- $many$, b <- $many$]
`,
  "port/berths.csv": "name,depth\nNorth,12.5\n<img src=x>,deep\n",
  "port/calls.csv": `number,ship\n${calls}`,
  "port/logs/mon.log": "calm\n",
  "port/logs/tue.log": "gale\n",
  "port/pilots.json": '{ "on_duty": 2 }\n',
  "yard/cranes.csv": "crane,tons\nA,40\nB,65\n",
};
