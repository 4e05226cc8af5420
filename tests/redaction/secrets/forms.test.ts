import { expect, test } from 'vitest'
import { armour, seededBytes } from '../../../scripts/masking/random.js'
import { masked, masker, random } from './support.js'

const value = random('{alnum:20}')
const withoutKinds = (text) => text.replace(/\[REDACTED:[a-z-]+\]/g, '§')

function expectMasked(template, secret = value) {
  expect(withoutKinds(masked(template.replaceAll('§', () => secret)))).toBe(template)
}

test.each(
  `RSYNC_PASSWORD WEBSITE_PASSWORD SITE_PASSWORD GPG_PASSPHRASE GPG_PASSWORD CACHE_PASSWORD PRIMARY_PASSWORD SYNC_SECRET
  STATUSPAGE_TOKEN HOMEPAGE_TOKEN DB_PASSWORD_UAT SECRET_UAT TOKEN_CHAT API_KEY_SENDGRID VAULT_SECRET_ID DB_PASS_PROD
  REDISPASS DB_PW openai_key validationKey decryptionKey PASSWORD_OF_THE_REPORTING_DATABASE_IN_PRODUCTION`.split(/\s+/),
)('%s names a secret', (name) => expectMasked(`${name}=§`))

test.each(
  'PublicKeyToken next_page_token tokenURL token_created_at SECRET_FILENAME API_KEY_ID BYPASS SITE_KEY'.split(' '),
)('%s names none', (name) => expect(masker.mask(`${name}=${value}`).count).toBe(0))

test.each([
  ['Server=x;Password=§;Encrypt=true', `Ab1&${value}`],
  ['server=x;password=§;encrypt=true', `Ab1&${value}`],
  ['Password=§;', `Xy7${value}(${value}`],
  ['Password={§};', value],
  ['Pwd={§};Uid=app', `a;${value}`],
  ['password: "§"', `Ab3\\"${value}`],
  ["password: '§'", `Ab3''${value}`],
  ['password: "§"', `${value}é`],
  ['<password>§</password>', `Ab1&amp;${value}`],
  ['postgres://app:§@db/x', `2024#${value}`],
  ["SECRET_KEY = '§'", `a%(${value}`],
  ['SECRET_KEY=§\n', `a(b&c=${value})`],
])('punctuation is masked with the rest in %j', expectMasked)

test("nearly all of Django's keys are masked whole", () => {
  const alphabet = 'abcdefghijklmnopqrstuvwxyz0123456789!@#$%^&*(-_=+)'
  const missed = Array.from({ length: 1000 }, (_, seed) =>
    Array.from(seededBytes(`django ${seed}`, 50), (byte) => alphabet[byte % alphabet.length]).join(''),
  ).filter((key) => withoutKinds(masked(`SECRET_KEY = '${key}'`)) !== "SECRET_KEY = '§'")
  expect(missed.length).toBeLessThan(10)
})

const FORMS = [
  'variable "db_password" {\n  type = string\n  default = "§"\n}',
  '"adminPassword": {"value": "§"}',
  "process.env.JWT_SECRET || '§'",
  'os.getenv("API_TOKEN") or "§"',
  'auth=("bob", "§")',
  'HTTPBasicAuth("bob", "§")',
  '"Jwt":{"Issuer":"app","Key":"§"}',
  '<string name="api_key">§</string>',
  '<password>\n  §\n</password>',
  '<password><![CDATA[§]]></password>',
  'password:\n  §\nport: 1',
  'token: |\n  §\nport: 1',
  'password: &pw §',
  'password: !!str §',
  '"api_keys": ["§","§"]',
  'tokens:\n - §\n - "§"\n - §\nport: 1',
  'redis-server --requirepass §',
  'mysqladmin -u root -p§ status',
  'docker login -u bob -p § registry.example',
  "sshpass -p '§' ssh host",
  'app:§@tcp(db:3306)/x',
  'jdbc:oracle:thin:scott/§@db',
  "CREATE USER app IDENTIFIED BY '§';",
  'https://files.example/a?sv=2024-01-01&sig=§&sp=r',
]

test.each(FORMS)('the secret is masked in %j', (form) => expectMasked(form))

test("Docker's settings are masked in a Kubernetes secret", () =>
  expectMasked('.dockerconfigjson: §\n', btoa(JSON.stringify({ auths: { host: { auth: value } } }))))

test.each([
  'if not token:\n    x509v3_ab12cd34\n',
  'password:\n  k8sRefV2x9: db\n',
  '"password": "Contraseña"',
  'tokens: ["IDENTIFIER", "string_literal"]',
  'Password={settings.DbPassword};',
  'password = "%(db_pw1)s"',
  'docker run -p 127.0.0.1:8080:80/tcp app',
  'mkdir -p build/x86_64/v2',
  'http://localhost:8080?to=bob@mail.example',
])('%j stays', (text) => expect(masked(text)).toBe(text))

const wrapped = btoa([armour('BEGIN', 'PRIVATE KEY'), random('{base64:128}'), armour('END', 'PRIVATE KEY')].join('\n'))

test.each([
  'tls.key: §\nsa.json: §\nuser: YWRtaW4=\n',
  `tls.key: §\ntls.crt: ${random('{base64:200}')}\n`,
  '{"a": "§", "b": "§"}',
  'TLS=§\nSA_JSON=§\n',
])('a key in base64 ends before the next name (%#)', (template) => expectMasked(template, wrapped))

test('a key in base64 is followed through a log that repeats a name', () => {
  expect(withoutKinds(masked(wrapped.replace(/.{1,76}/g, 'INFO: $&\n')))).toMatch(/^INFO: (?:§\n)+$/)
})

test.each(['+', '-', '  12: ', 'acme/k8s/x509/pkcs8v2/db_password:12: '])(
  'masked text with %j before each line has nothing more to mask',
  (prefix) => {
    const mentions = ['password:', 'tokens:', 'token: |', '<password>', armour('BEGIN', 'PRIVATE KEY')]
    for (const form of [...FORMS, ...mentions, `tls.key: ${wrapped}`]) {
      const text = masked(`${form.replaceAll('§', value)}\n\n  retries: 3\nreturn sha256sum\n`).replace(/^/gm, prefix)
      expect(masked(text)).toBe(text)
    }
  },
)
