// What init tells a newcomer to do in Gitea, and in each client.
import { SignInAddresses } from '../../sign-in/addresses.js'

export const KINDS_OF_AUTH = `How should clients get in?
  sign-in  Each person signs in at Gitea, and the model reads what they may.
  keys     Clients send a key, and the model reads what one bot user may.
  both`

export function botSteps(giteaUrl: string): string {
  return `In Gitea:
  1. Create a user, such as ai-bot, and give it read access to what the model may read.
  2. Sign in as that user, and open ${giteaUrl}/user/settings/applications
  3. Generate a token with "repository" and "issue" set to Read, and nothing else.`
}

export function applicationSteps(giteaUrl: string, publicUrl: string): string {
  return `In Gitea, open ${giteaUrl}/user/settings/applications and create an OAuth2 application:
  Application Name     Aegis
  Redirect URI         ${new SignInAddresses(publicUrl).endpoint('callback')}
  Confidential Client  ticked
Gitea then shows its client id, and its secret once.`
}

export function signInClients(publicUrl: string): string {
  const { resource, resourceMetadataPath, serverMetadataPath, origin } = new SignInAddresses(publicUrl)
  const forwarded =
    publicUrl === origin
      ? ''
      : `\nYour proxy must also forward, unchanged, ${resourceMetadataPath} and ${serverMetadataPath}`
  return `With sign-in, everybody uses the same address:
  ChatGPT      Add a connector with ${resource} and OAuth
  Claude       Add a custom connector with ${resource}
  Claude Code  claude mcp add --transport http aegis ${resource}
  VS Code      ${JSON.stringify({ servers: { aegis: { type: 'http', url: resource } } })}
  Cursor       ${JSON.stringify({ mcpServers: { aegis: { url: resource } } })}${forwarded}`
}

export function keyClients(publicUrl: string, key: string): string {
  const [url, headers] = [`${publicUrl}/mcp`, { Authorization: `Bearer ${key}` }]
  return `With the key, which is a secret:
  ChatGPT      Add a connector with ${url}?api_key=${key} and no authentication
  Claude       Add a custom connector with ${url}?api_key=${key}
  Claude Code  claude mcp add --transport http aegis ${url} --header "Authorization: Bearer ${key}"
  VS Code      ${JSON.stringify({ servers: { aegis: { type: 'http', url, headers } } })}
  Cursor       ${JSON.stringify({ mcpServers: { aegis: { url, headers } } })}`
}
