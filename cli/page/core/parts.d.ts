// What the server publishes. Times, step numbers and values are strings, so that they keep every digit.

export type Kind = "imminent" | "internal" | "external" | "confluent" | "new" | "edited";

export interface Moment {
  step: string;
  time: string;
}

export interface Status extends Moment {
  run: string;
  mode: "paused" | "running" | "realtime" | "working";
  /** How many of the next step's six phases have been shown. */
  phase: number;
  /** Why it stopped, or what it is doing. */
  note: string;
  failed: boolean;
  scale: number;
}

export interface Point {
  x: number;
  y: number;
}

export interface Shape {
  kind: "component" | "open" | "folded" | "array";
  node: number;
  path: string;
  label: string;
  detail: string;
  parent: number | null;
  at: Point;
  size: Point;
}

export interface Diagram {
  /** Rises with each new layout. Boxes, pins and wires are numbered within one layout. */
  layout: number;
  shapes: Shape[];
  pins: { shape: number; label: string; input: boolean; at: Point }[];
  wires: { from: number; to: number; couplings: number; transfer: boolean; curve: Point[] }[];
  /** Whether anything has been folded, unfolded or hidden. */
  altered: boolean;
}

export interface Selection {
  node: number;
  shape: number | null;
  /** The node and the coupled models around it. */
  trail: number[];
}

export interface Face {
  shape: number;
  kind: Kind | null;
  lines: { name: string; text: string; changed: boolean }[];
  next: string | null;
}

export interface Activity {
  layout: number;
  /** Differs between two steps, and between two phases of one. */
  moment: string;
  phase: number;
  faces: Face[];
  events: { pin: number; wires: number[]; text: string }[];
}

export interface Field {
  name: string;
  /** As the prompt names it. */
  path: string;
  text: string;
  /** What it was before the component's last change, if that changed it. */
  was: string | null;
  /** False if `text` leaves something out. */
  whole: boolean;
  parts: Field[];
  more: number;
}

export interface Passage {
  port: string;
  text: string;
}

export interface Transition extends Moment {
  path: string;
  kind: Kind;
  inputs: Passage[];
  outputs: Passage[];
  note: string;
}

export interface Inspector {
  node: number;
  path: string;
  /** The path as a user would type it. */
  short: string;
  class: string;
  ports: { name: string; input: boolean }[];
  component: { last: string; next: string; kind: Kind | null; fields: Field[]; more: number } | null;
}

export interface Flag extends Moment {
  kind: "mark" | "hit" | "branch";
  label: string;
  /** The run that it leads to. */
  run: string;
}

export interface Timeline {
  end: Moment;
  /** Where running ends, if anywhere. */
  until: string | null;
  snapshots: Moment[];
  flags: Flag[];
  runs: string[];
}

export interface Breakpoint {
  number: number;
  text: string;
  enabled: boolean;
  hits: string;
  current: boolean;
}

export interface Plot {
  field: string;
  end: string;
  /** The names of the levels, unless the values are numbers. */
  lanes: string[] | null;
  points: (Moment & { text: string; level: number | null })[];
}

export interface Entry {
  number: number;
  line: string;
  answer: string;
  failed: boolean;
}

export interface Parts {
  status: Status;
  diagram: Diagram;
  selection: Selection;
  /** This and the inspector are null if no true state could be restored. */
  activity: Activity | null;
  inspector: Inspector | null;
  recent: { node: number | null; transitions: Transition[] };
  trace: Transition[];
  why: { question: string; links: Transition[]; ending: string } | null;
  /** Newest first. */
  plots: Plot[];
  timeline: Timeline;
  breakpoints: Breakpoint[];
  console: Entry[];
}

export interface Listing {
  rows: { node: number; name: string; inside: number | null; hidden: boolean }[];
  total: number;
}

export type Change = "select" | "fold" | "unfold" | "hide" | "show" | "focus" | "spread" | "restore";

export type Action =
  | { action: "command"; line: string }
  | { action: "travel"; to: { step: string } | { time: string } }
  | { action: "pause" }
  | { action: "scale"; scale: number }
  | { action: "switch"; run: string }
  | { action: "plot" | "unplot"; field: string }
  | { action: "change"; change: Change; node: number }
  | { action: "choose"; path: string }
  | { action: "sight"; layout: number; shapes: number[] };
