import { expect, test } from 'vitest'
import { MARKED_FORMATS } from '../../../scripts/masking/formats.js'
import { survives } from '../../../scripts/masking/generated-set.js'
import { generate } from '../../../scripts/masking/random.js'
import { literalFinder } from '../../../src/redaction/secrets/literal-finder.js'
import { longWords } from '../../../src/redaction/secrets/long-words.js'
import { findWithSecretlint } from '../../../src/redaction/secrets/secretlint.js'
import { findByVendor, VENDOR_CLUES } from '../../../src/redaction/secrets/vendors.js'
import { masked, random } from './support.js'

const UUID = '{hex:8}-{hex:4}-{hex:4}-{hex:4}-{hex:12}'
const DRAWS = 100

const findVendors = literalFinder(VENDOR_CLUES)
const spansByVendor = (text) => findByVendor(text, findVendors(text))

test.each(Object.values(MARKED_FORMATS).flat())('%s is masked whole under a neutral name', (format) => {
  const secrets = Array.from({ length: DRAWS }, (_, seed) => generate(format, String(seed)))
  // A draw can read like words or a placeholder by chance.
  expect(secrets.filter((secret) => survives(secret, masked(`x = "${secret.value}"`))).length).toBeLessThanOrEqual(2)
})

test("secretlint's range reaches the end of a Slack app token", () => {
  const token = random('xapp-1-A{upper:10}-{digits:13}-{hex:64}')
  expect(findWithSecretlint(token, longWords(token))).toEqual([{ start: 0, end: token.length, kind: 'slack-token' }])
})

test.each([
  ['https://hc-ping.com/§/fail', UUID, 'healthchecks-url'],
  ['gotifys://push.home.arpa:8443/apps/§?priority=5', 'A{alnum:14}', 'gotify-token'],
  ['http://kuma:3001/api/push/§?status=up', '{alnum:10}', 'uptime-kuma-url'],
  ['client.login(§)', 's.{alnum:24}', 'vault-token'],
  ['https://files.example/v1/projects/Acme/environments/Production/keys/§', 'AKIA{base32:16}', 'aws-key-id'],
  [`${random('{hex:64}')}/§`, 'AKIA{base32:16}', 'aws-key-id'],
  [`${random('{base64:64}')}/§`, 'ghp_{alnum:36}', 'github-token'],
  ['a\\u003d§', 'AKIA{base32:16}', 'aws-key-id'],
  ['sha256=§', 'ghp_{alnum:36}', 'github-token'],
  [`sha256=${random('{url:43}')} §`, 'glc_{alnum:39}', 'grafana-token'],
])('only the secret is masked in %s', (template, format, kind) => {
  expect(masked(template.replace('§', random(format)))).toBe(template.replace('§', `[REDACTED:${kind}]`))
})

test('tokens that are joined by slashes are not taken for base64', () => {
  const tokens = Array.from({ length: 8 }, (_, seed) => random('AKCp{alnum:69}', String(seed)))
  expect(masked(tokens.join('/'))).toBe(tokens.map(() => '[REDACTED:artifactory-token]').join('/'))
})

test.each([
  'pkg/mod.py,sha256=glc_{url:39},1204',
  'pkg/mod.py,sha256={alnum:2}-npm_{alnum:36},1204',
  '"integrity": "sha512-{alnum:20}/AKIA{base32:16}+{alnum:44}=="',
  '"integrity": "sha512-AKCp{alnum:82}=="',
  'golang.org/x/text v0.3.0 h1:AIza{alnum:39}=',
  'url(data:image/png;base64,iVBOR/AKIA{base32:16}+{base64:40})',
  '{base64:200}+AIza{alnum:60}/{base64:200}',
  '{url:200}-hf_{alnum:40}',
  'EAAAEAAAAAgAAAAB{alnum:48}',
  'ACCAGTTCAGGCTAGCATTG',
  'claimName: claim-postgres-data-000001',
  'return s.handleRequestVersion2Now',
  'src/hooks/usepreviousvalueofthething',
  'https://hc-ping.com/your-uuid-here',
  'xoxb-not-a-real-value',
  'xapp-status-plugin-2.8.5',
])('%s stays', (format) => {
  const text = random(format)
  expect(masked(text)).toBe(text)
})

test.each([
  ['cloudflare: "§"', '{url:40}', 'cloudflare-token'],
  ['"artifactory", "§"', '{lower:64}', 'artifactory-token'],
  ['mvn verify -Dsonar.login=§', '{hex:40}', 'sonar-token'],
  ['HEROKU=§', UUID, 'heroku-key'],
  ['facebook §', '{digits:16}|{url:27}', 'facebook-token'],
  ['BUNDLE_GEMS__CONTRIBSYS__COM: "§"', '{hex:8}:{hex:8}', 'sidekiq-key'],
  ['source "https://§@gems.contribsys.com/"', '{hex:8}:{hex:8}', 'sidekiq-key'],
  ['mattermost://bot@chat.home.arpa/§/alerts', '{lower:26}', 'mattermost-webhook'],
  ['PVEAPIToken=terraform@pve!ci=§', UUID, 'proxmox-token'],
  ['kubeadm join 10.0.0.1:6443 \\\n  --token § --v=5', '{lower:6}.{lower:16}', 'kubeadm-token'],
])("the vendor's name gives the value away in %j", (template, format, kind) => {
  const secret = random(format)
  const start = template.indexOf('§')
  expect(spansByVendor(template.replace('§', secret))).toEqual([{ start, end: start + secret.length, kind }])
})

test.each([
  `heroku_app_id = "${UUID}"`,
  'HEROKU_API_KEY=00000000-0000-0000-0000-000000000000',
  'cloudflare_zone_id = "{hex:32}"',
  'cloudflare: {hex:40}',
  'artifactory: {hex:64}',
  '"discord": "{hex:32}"',
  'Update sourcegraph {hex:40}',
  'kubeadm join --token abcdef.0123456789abcdef',
])("the vendor's name gives nothing away in %j", (format) => expect(spansByVendor(random(format))).toEqual([]))
