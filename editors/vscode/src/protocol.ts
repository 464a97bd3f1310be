// What the server offers beyond standard LSP.

import {
  LSPErrorCodes,
  NotificationType,
  RequestType,
  ResponseError,
  type Location,
  type Position,
  type TextDocumentIdentifier,
  type TextDocumentPositionParams,
  type WorkspaceEdit,
} from "vscode-languageclient/node";

export interface DelayTree {
  name: string;
  location: Location;
  cost: string;
  measured: boolean;
  /** The tree was too large to send whole. */
  isCut: boolean;
  root: DelayNode;
}

export interface DelayNode {
  id: number;
  label: string;
  summary: string;
  /** It, or something above it, is delayed. */
  delayed: boolean;
  /** It has a delay, but a dependency loads it anyway. */
  forced: boolean;
  cost: string;
  /** Its part of the whole cost, from 0 to 1. */
  share: number;
  location: Location;
  dependsOn: number[];
  children: DelayNode[];
}

export interface DelayTreeParams {
  textDocument: TextDocumentIdentifier;
  position?: Position;
  name?: string;
}

export const delayTree = new RequestType<DelayTreeParams, DelayTree | null, void>(
  "iforest/delayTree",
);

export type Language = "ocaml" | "rust" | "python";

export const types = new RequestType<
  TextDocumentPositionParams & { language: Language },
  { text: string } | null,
  void
>("iforest/types");

export const attachFilestore = new RequestType<
  TextDocumentPositionParams & { path: string },
  WorkspaceEdit | null,
  void
>("iforest/attachFilestore");

export const explain = new RequestType<{ code: string }, { markdown: string } | null, void>(
  "iforest/explain",
);

/** A spec by its name, or else by a position in it. */
export type SpecParams = DelayTreeParams;

/** A node of the loaded value. */
export interface Row {
  /** The index of each child on the way from the root. */
  node: number[];
  label: string;
  description: string;
  kind: "directory" | "list" | "file" | "nothing" | "value";
  /** It is delayed, and is loaded when it is opened. */
  isCursor: boolean;
  errors: number;
  warnings: number;
  hasChildren: boolean;
  location: Location | null;
  isFolder: boolean;
}

export interface Fault {
  message: string;
  isWarning: boolean;
  location?: Location | null;
}

/** A node, loaded, with some of its children. */
export interface Page {
  textDocument: TextDocumentIdentifier;
  name: string;
  row: Row;
  faults: Fault[];
  children: Row[];
  /** Where the next page starts. */
  next: number | null;
  /** What is not on this page, in words. */
  rest: string | null;
}

export const explore = new RequestType<
  SpecParams & { node?: number[]; start?: number },
  Page,
  void
>("iforest/explore");

export const validate = new RequestType<
  SpecParams & { workDoneToken: string },
  { message: string; isValid: boolean },
  void
>("iforest/validate");

export const compareCosts = new RequestType<SpecParams, { name: string; text: string }, void>(
  "iforest/compareCosts",
);

export const inferSpec = new RequestType<{ uri: string }, { uri: string; text: string }, void>(
  "iforest/inferSpec",
);

export interface Analysis {
  /** The URIs of the folders that are being validated. */
  filestores: string[];
}

export const didAnalyze = new NotificationType<Analysis>("iforest/didAnalyze");

/** An edit overtook the request. That is no failure: `didAnalyze` follows. */
export function isOvertaken(error: unknown): boolean {
  return error instanceof ResponseError && error.code === LSPErrorCodes.ContentModified;
}
