import { GITEA_SCOPES } from '../../clients/gitea-oauth.js'
import { hashSource, html, Markup } from '../../core/markup.js'
import { PRODUCT_NAME } from '../../core/product.js'
import { type Client, isLoopbackRedirect } from '../../sign-in/clients/client.js'

export interface Consent {
  readonly client: Client
  readonly redirectUri: string
  readonly ticket: string
  readonly action: string
  readonly giteaUrl: string
}

const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f4f6fa; --card: #fff; --line: #dbe1eb; --text: #172033; --quiet: #566379;
  --accent: #2f5fd6; --on-accent: #fff; --note: #fff6e0; --note-line: #e7c271;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0d121c; --card: #161d2b; --line: #2c374d; --text: #e6ebf5; --quiet: #9aa8bf;
    --accent: #7aa2ff; --on-accent: #0d121c; --note: #2b2413; --note-line: #7a6227;
  }
}
* { box-sizing: border-box; margin: 0; padding: 0; }
body { display: grid; min-height: 100vh; padding: 16px; place-items: center; background: var(--page); color: var(--text); font: 16px/1.5 system-ui, sans-serif; }
main { display: grid; gap: 18px; grid-template-columns: minmax(0, 1fr); width: 100%; max-width: 470px; padding: clamp(20px, 6vw, 32px); overflow-wrap: anywhere; background: var(--card); border: 1px solid var(--line); border-radius: 14px; }
h1 { overflow: hidden; font-size: 22px; line-height: 1.3; }
a { color: var(--accent); }
code { font: 13px/1.5 ui-monospace, Menlo, Consolas, monospace; }
dl { border-bottom: 1px solid var(--line); }
dt { padding-top: 10px; color: var(--quiet); font-size: 13px; border-top: 1px solid var(--line); }
dd { padding-bottom: 10px; }
dd code { display: block; color: var(--quiet); }
.brand { margin-bottom: -12px; color: var(--accent); font-size: 12px; font-weight: 700; letter-spacing: .08em; text-transform: uppercase; }
.note { padding: 10px 14px; font-size: 14px; background: var(--note); border: 1px solid var(--note-line); border-radius: 8px; }
form { display: flex; flex-wrap: wrap; gap: 10px; }
button { flex: 1 1 90px; min-height: 46px; color: inherit; font: inherit; font-weight: 600; background: none; border: 1px solid var(--line); border-radius: 8px; cursor: pointer; }
button[value=approve] { color: var(--on-accent); background: var(--accent); border-color: var(--accent); }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
`

/**
 * `form-action` would stop Chromium at the redirect to Gitea, `no-referrer` would make it send `Origin: null`, and
 * `Cross-Origin-Opener-Policy` would cut a client's pop-up from its opener.
 */
export const PAGE_HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  'content-security-policy': `default-src 'none'; style-src ${hashSource(STYLE)}; base-uri 'none'; frame-ancestors 'none'`,
  'x-frame-options': 'DENY',
  'referrer-policy': 'same-origin',
}

export function consentPage({ client, redirectUri, ticket, action, giteaUrl }: Consent): string {
  const { protocol, host } = new URL(redirectUri)
  const isLocal = isLoopbackRedirect(redirectUri) || protocol !== 'https:'
  const warning = isLocal
    ? 'Any program on this computer could use that address. Approve only if you have just begun this in a program that you trust.'
    : `Approve only if you have just begun this at ${host} yourself.`
  return page(
    'Approve access',
    html`<h1>Let “<bdi>${client.name}</bdi>” read your code?</h1>
<p>It could read what you can on <strong>${new URL(giteaUrl).host}</strong>: code, issues, pull requests and CI. It can change nothing, and all that it reads is logged under your name.</p>
<dl>
<dt>Access goes to</dt><dd><strong>${isLocal ? 'A program on this computer' : host}</strong><code>${redirectUri}</code></dd>
<dt>Its name</dt><dd>${client.vouchedBy ? html`Published by <strong>${client.vouchedBy}</strong>` : 'Chosen by the client, and not checked'}</dd>
<dt>Gitea is asked for</dt><dd><code>${GITEA_SCOPES.join(', ')}</code></dd>
</dl>
<p class="note">${warning}</p>
<form method="post" action="${action}"><input type="hidden" name="ticket" value="${ticket}">
<button name="decision" value="deny">Deny</button>
<button name="decision" value="approve">Approve</button>
</form>`,
  )
}

export function refusalPage(message: string, returnUrl?: string): string {
  const link = returnUrl && html`<p><a href="${returnUrl}">Return to ${new URL(returnUrl).host || 'the client'}</a></p>`
  return page('Not signed in', html`<h1>You are not signed in</h1><p>${message}</p>${link}`)
}

function page(title: string, content: Markup): string {
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · ${PRODUCT_NAME}</title><style>${new Markup(STYLE)}</style></head>
<body><main><p class="brand">${PRODUCT_NAME}</p>
${content}
</main></body></html>
`.source
}
