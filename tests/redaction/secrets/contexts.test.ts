import { expect, test } from 'vitest'
import { armour } from '../../../scripts/masking/random.js'
import { masked, masker, random } from './support.js'

const hex = random('{hex:40}')
const value = random('{alnum:24}')

function expectMasked(template, secret, kind) {
  expect(masked(template.replace('§', () => secret))).toBe(template.replace('§', `[REDACTED:${kind}]`))
}

test.each([
  'Authorization: token §',
  'curl -H "Authorization: Bearer §" https://git.example/api/v1/user',
  '{"Authorization": "token §"}',
  'GITEA_TOKEN=§',
  '{"id":1,"name":"ci","sha1":"§","token_last_eight":"0a1b2c3d"}',
  'git clone https://bot:§@git.example/acme/app.git',
  'https://§@git.example/acme/app.git',
  'https://§:x-oauth-basic@git.example/acme/app.git',
  'https://git.example/api/v1/user?token=§',
  '/api/v1/user?page=2&access_token=§&limit=5',
  'curl -u bot:§ https://git.example',
  'tea login add --token §',
])('a Gitea token is masked in %s', (template) => expectMasked(template, hex, 'gitea-token'))

test.each([
  ['export SESSION_SECRET=§\r\n', 'secret'],
  ["const apiKey: string = '§'", 'api-key'],
  ["const accessToken =\n    '§'", 'token'],
  ["$config['password'] = '§';", 'password'],
  ["'secret' => '§',", 'secret'],
  ['{\\"token\\":\\"§\\"}', 'token'],
  ['secret_key_base: § # production', 'secret'],
  ['token: >-\n  §\n', 'token'],
  ['- name: DB_PASSWORD\n  value: §\n', 'password'],
  ['<add key="ApiKey" value="§" />', 'api-key'],
  ['<password>§</password>', 'password'],
  ['Server=db;Pwd=§;Database=app', 'password'],
  ['source.setPassword("§");', 'password'],
  ['header.Set("X-Api-Key", "§")', 'api-key'],
  ['login --password=§ --quiet', 'password'],
  ['ENV APP_KEY §', 'api-key'],
  ['//registry.example/:_authToken=§', 'token'],
  ['machine git.example login bot password §', 'password'],
])('the value is masked in %j', (template, kind) => expectMasked(template, value, kind))

test.each([
  ['SESSION_SECRET=§\n', random('{hex:24}'), 'secret'],
  ['DB_PASSWORD=§\n', random('{alnum:4}&({alnum:4};!{alnum:4}'), 'password'],
  ['password = "§"', ['Winter', '2031!'].join(''), 'password'],
  ['URL = "postgres://app:§@db/app"', random('{hex:20}'), 'url-password'],
  ['redis://:§@cache:6379', 'swordfish', 'url-password'],
  ['amqp://app:§@queue/', random('{alnum:6}@{alnum:6}'), 'url-password'],
  ['mysql://app:§@db/app', random('{letters:6}/{alnum:6}'), 'url-password'],
  ['"https:\\/\\/app:§@host\\/"', value, 'url-password'],
])('all of the secret is masked in %j', expectMasked)

test.each([
  `commit ${hex}`,
  `Fix the token parser (${hex})`,
  `{"name": "a.jar", "sha1": "${hex}"}`,
  `https://git.example/acme/app/commit/${hex}`,
  `uses: actions/create-token@${hex}`,
  `"integrity": "sha512-${random('{base64:86}')}=="`,
  `golang.org/x/oauth2 v0.1.0 h1:${random('{base64:43}')}=`,
  `token_sha256: ${random('{hex:64}')}`,
  `public_key = "${value}"`,
  `nextPageToken: "${value}"`,
  `cache_key: ${hex}`,
  'SESSION_SECRET=change-me',
  `TOKEN=$${'{GITEA_TOKEN_2}'}`,
  'token: <your token>',
  'password: "{{ vault_db_password2 }}"',
  `GITHUB_TOKEN=ghp_${'x'.repeat(36)}`,
  'const token = await fetchOAuth2Token(clientId)',
  'password: z.string().min(12),',
  'token = this.ctx.jwtV2',
  'secretName: backend-tls-2024',
  'const TOKEN_KEY = "refresh_token_storage"',
  'env = append(env, "PWD="+cfg.GOROOT, "A=b")',
  '--- PASS: TestVet/asm2 (0.06s)',
  'postgres://user:password@localhost/app',
  `postgres://app:$${'{DB_PASSWORD}'}@db/app`,
  'http://localhost:3000/@scope/package',
  'ssh://git@git.example:22/acme/app.git',
  'docker run -u 1000:1000 app',
  `if (pem.startsWith('${armour('BEGIN', 'PRIVATE KEY')}')) return parsePrivateKeyInformation(pem)`,
  `${armour('BEGIN', 'PRIVATE KEY')}\n...\n${armour('END', 'PRIVATE KEY')}`,
  `${armour('BEGIN', 'CERTIFICATE')}\n${random('{base64:64}\n{base64:64}')}\n${armour('END', 'CERTIFICATE')}`,
])('%j stays', (text) => expect(masker.mask(text)).toEqual({ text, count: 0 }))

test.each([
  ['API Key: §', 'api-key'],
  ['**Secret key:** §', 'api-key'],
  ['- Licence key = `§`', 'api-key'],
  ['The API key is §', 'api-key'],
  ['| API key | § |', 'api-key'],
  ['| a | b |\n|---|---|\n| User | anna |\n| **Password** (admin) | `§` |\n', 'password'],
  ['| Host | db | Password: | § |', 'password'],
])('a value after a label that people write is masked in %s', (template, kind) => expectMasked(template, value, kind))

test.each([
  'API key: required',
  'Access key: Ctrl+Shift+F1',
  `Public key: ${value}`,
  `Cache key: ${value}`,
  '| password | varchar(255) |',
  '| `apiKey` | `string` | The key |',
  '| Password | DB_PASSWORD |',
  '| Password | Column2 |\n|---|---|\n',
  `| Commit that removed the old password | ${hex} |`,
])('%s stays', (text) => expect(masked(text)).toBe(text))
