"""Every feature, under each editor's capabilities. pytest-lsp fails an answer that ignores them."""

import asyncio
import os

import pytest
import pytest_lsp
from lsprotocol import types

SPEC = """import "lazy.skin"
d = dir {
  index is "index.txt" :: file;
  data is ["data" :: f :: file | f <- $lines index$]
}
d1 = d @ d1Skin
typo = fiel
"""
INDEX = types.Position(2, 3)
WHOLE = types.Range(types.Position(0, 0), types.Position(99, 0))
PROFILES = {"visual-studio-code": "Visual Studio Code", "neovim": "Neovim"}

pytestmark = pytest.mark.asyncio


@pytest_lsp.fixture(
    params=PROFILES,
    config=pytest_lsp.ClientServerConfig(server_command=[os.environ["IFOREST"], "lsp"]),
)
async def client(request, lsp_client: pytest_lsp.LanguageClient, tmp_path):
    for method in (
        types.CLIENT_REGISTER_CAPABILITY,
        types.WORKSPACE_INLAY_HINT_REFRESH,
        types.WORKSPACE_SEMANTIC_TOKENS_REFRESH,
    ):
        lsp_client.feature(method)(lambda *_: None)
    (tmp_path / "lazy.skin").write_text("d1Skin = index(_); data([<>])\n")
    await lsp_client.initialize_session(
        types.InitializeParams(
            capabilities=pytest_lsp.client_capabilities(request.param),
            client_info=types.ClientInfo(PROFILES[request.param]),
            root_uri=tmp_path.as_uri(),
        )
    )
    uri = (tmp_path / "a.forest").as_uri()
    lsp_client.document = types.TextDocumentIdentifier(uri)
    item = types.TextDocumentItem(uri, "forest", 1, SPEC)
    lsp_client.text_document_did_open(types.DidOpenTextDocumentParams(item))
    yield
    await lsp_client.shutdown_session()


async def test_diagnostics_are_pushed(client):
    async with asyncio.timeout(60):
        while not client.diagnostics.get(client.document.uri):
            await asyncio.sleep(0.02)
    assert [found.code for found in client.diagnostics[client.document.uri]] == ["unknown-name"]


async def test_hover_hints_and_tokens(client):
    document = client.document
    hover = await client.text_document_hover_async(types.HoverParams(document, INDEX))
    assert "index_md : unit md" in hover.contents.value
    hints = await client.text_document_inlay_hint_async(types.InlayHintParams(document, WHOLE))
    assert "1 + |lines index| files" in [hint.label for hint in hints]
    tokens = await client.text_document_semantic_tokens_full_async(
        types.SemanticTokensParams(document)
    )
    assert list(tokens.data[:3]) == [0, 0, len("import")]


async def test_navigation(client):
    document = client.document
    targets = await client.text_document_definition_async(
        types.DefinitionParams(document, types.Position(5, 10))
    )
    assert [target.target_uri.rsplit("/", 1)[1] for target in targets] == ["lazy.skin"]
    uses = await client.text_document_references_async(
        types.ReferenceParams(types.ReferenceContext(True), document, INDEX)
    )
    assert len(uses) == 3
    symbols = await client.text_document_document_symbol_async(types.DocumentSymbolParams(document))
    assert [symbol.name for symbol in symbols] == ["d", "d1", "typo"]
    links = await client.text_document_document_link_async(types.DocumentLinkParams(document))
    assert len(links) == 1


async def test_editing(client):
    document = client.document
    completions = await client.text_document_completion_async(
        types.CompletionParams(document, types.Position(6, 8))
    )
    assert "file" in [item.label for item in completions.items]
    edit = await client.text_document_rename_async(types.RenameParams(document, INDEX, "toc"))
    assert len(edit.changes or edit.document_changes) == 2
    typo = types.Range(types.Position(6, 8), types.Position(6, 8))
    actions = await client.text_document_code_action_async(
        types.CodeActionParams(document, typo, types.CodeActionContext([]))
    )
    assert actions[0].title == "Change to `file`"
