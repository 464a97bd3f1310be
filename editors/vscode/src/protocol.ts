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

export const didAnalyze = new NotificationType<object>("iforest/didAnalyze");

/** An edit overtook the request. That is no failure: `didAnalyze` follows. */
export function isOvertaken(error: unknown): boolean {
  return error instanceof ResponseError && error.code === LSPErrorCodes.ContentModified;
}
