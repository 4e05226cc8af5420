const modernCall = {
  jsonrpc: '2.0',
  id: 1,
  method: 'tools/list',
  params: {
    _meta: {
      'io.modelcontextprotocol/protocolVersion': '2026-07-28',
      'io.modelcontextprotocol/clientCapabilities': {},
    },
  },
}

/** Posts that a stream refuses, each as the options of `fetch`. */
export const BAD_POSTS = [
  { name: 'broken JSON', status: 400, body: '{"jsonrpc' },
  { name: 'no body', status: 400 },
  { name: 'other JSON', status: 400, body: '{"hello":1}' },
  { name: 'deeply nested JSON', status: 400, body: '['.repeat(50_000) + ']'.repeat(50_000) },
  { name: 'a revision without sessions', status: 400, body: JSON.stringify(modernCall) },
  { name: 'an unreadable content type', status: 415, body: '{}', headers: { 'content-type': ';' } },
  { name: 'an oversized body', status: 413, body: 'x'.repeat(1_048_577) },
]

export const sendBadPost = async (url, { body, headers }) =>
  (await fetch(url, { method: 'POST', body, headers })).status
