import { atLeast } from './patterns.js'

/**
 * `prefix` and `body` are regular expressions. Where one prefix begins with another, the longer comes first.
 * To stay linear, a body may fail only within a bounded length, or after a run in which no other word can start.
 */
export type TokenShape = readonly [kind: string, prefix: string, body: string]

const alphanumeric = (count: number): string => atLeast(count, '[A-Za-z\\d]')
const hex = (count: number): string => atLeast(count, '[\\da-f]')
const urlSafe = (count: number): string => atLeast(count, '[\\w-]')
const dotted = (count: number): string => `${atLeast(count, '[\\w.-]')}(?<!\\.)`
const base64 = (count: number): string => `${atLeast(count, '[\\w+/-]')}=*`

/** The prefix is part of the token, and is masked with it. */
export const TOKEN_SHAPES: readonly TokenShape[] = [
  ['adobe-secret', 'p8e-', alphanumeric(32)],
  ['age-key', 'AGE-SECRET-KEY-1', alphanumeric(58)],
  ['airtable-token', 'pat(?=[A-Za-z\\d]{14}\\.)', `\\w{14}\\.${hex(64)}`],
  ['alibaba-key', 'LTAI', '[A-Za-z\\d]{12,20}\\b'],
  ['anthropic-key', 'sk-ant-', urlSafe(40)],
  ['artifactory-token', 'AKCp|cmVmdGtu', alphanumeric(50)],
  ['atlassian-token', 'AT[AC]TT3', atLeast(60, '[\\w=-]')],
  ['aws-key-id', 'A[KSB]IA', '[A-Z\\d]{16}\\b'],
  ['bedrock-key', 'ABSK', base64(109)],
  ['brevo-key', 'xkeysib-|xsmtpsib-', urlSafe(64)],
  ['buildkite-token', 'bk(?:ua|a[ajr]|ct|pat|p[st])_', dotted(40)],
  ['circleci-token', 'CCIP(?:AT|RJ)_', urlSafe(40)],
  ['clojars-token', 'CLOJARS_', hex(60)],
  ['cloudflare-token', 'cf(?:k|[au]t)_', alphanumeric(40)],
  ['databricks-token', 'dapi', `${hex(32)}(?:-\\d)?`],
  ['digitalocean-token', 'do[opr]_v1_', hex(64)],
  ['docker-token', 'dckr_[op]at_', urlSafe(24)],
  ['doppler-token', 'dp\\.(?:pt|st|sa|ct|scim|audit)\\.', dotted(40)],
  ['dropbox-token', 'sl\\.', `(?:u\\.)?${urlSafe(120)}`],
  ['duffel-token', 'duffel_(?:live|test)_', urlSafe(43)],
  ['dynatrace-token', 'dt0[cs]\\d\\d\\.', dotted(70)],
  ['easypost-key', 'EZ[AT]K', alphanumeric(54)],
  ['figma-token', 'figd_', urlSafe(38)],
  ['fly-token', 'fo1_|fm[12][ar]?_', base64(40)],
  ['gitea-token', 'gt[oa]_', atLeast(50, '[a-z2-7]')],
  ['github-token', 'ghs_', `[A-Za-z\\d]{1,24}_eyJ${dotted(30)}`],
  ['github-token', 'gh[opusr]_', alphanumeric(36)],
  ['gitlab-token', 'gl(?:pat|dt|rt|ptt|ft|ffct|oas|cbt|imt|agent|soat)-|GR1348941', dotted(20)],
  ['google-key', 'AIza', urlSafe(35)],
  ['google-secret', 'GOCSPX-', urlSafe(28)],
  ['google-token', 'ya29\\.|1//0', dotted(40)],
  ['grafana-token', 'glsa_|glc_', base64(32)],
  ['groq-key', 'gsk_', alphanumeric(48)],
  ['heroku-key', 'HRKU-', urlSafe(36)],
  ['hubspot-token', 'pat-(?:na|eu)\\d-', urlSafe(36)],
  ['huggingface-token', 'hf_|api_org_', alphanumeric(34)],
  ['jwt', 'eyJ', `(?<![_-]eyJ)${urlSafe(10)}\\.eyJ${urlSafe(8)}(?:\\.[\\w-]+)?`],
  ['langsmith-key', 'lsv2_(?:pt|sk)_', urlSafe(32)],
  ['mailgun-key', 'key-', '[\\da-f]{32}\\b'],
  ['mapbox-token', 'sk\\.eyJ', dotted(40)],
  ['netlify-token', 'nf[pcoub]_', alphanumeric(36)],
  ['new-relic-key', 'NR(?:AK|II|AA)-', urlSafe(27)],
  ['notion-token', 'ntn_|secret_', alphanumeric(43)],
  ['nuget-key', 'oy2', '[a-z\\d]{43}\\b'],
  ['onepassword-token', 'ops_eyJ', base64(100)],
  ['openai-key', 'sk-(?:proj|svcacct|admin)-', urlSafe(40)],
  ['openrouter-key', 'sk-or-v1-', hex(64)],
  ['api-key', 'sk-', alphanumeric(32)],
  ['perplexity-key', 'pplx-', alphanumeric(48)],
  ['planetscale-token', 'pscale_(?:tkn|pw|oauth)_', dotted(32)],
  ['postman-key', 'PMAK-', urlSafe(59)],
  ['prefect-key', 'pnu_', alphanumeric(36)],
  ['pulumi-token', 'pul-', hex(40)],
  ['pypi-token', 'pypi-AgE', urlSafe(50)],
  ['readme-key', 'rdme_', alphanumeric(70)],
  ['replicate-token', 'r8_', alphanumeric(37)],
  ['rubygems-key', 'rubygems_', hex(48)],
  ['sendgrid-key', 'SG\\.', `[\\w-]{22}\\.${urlSafe(43)}`],
  ['sentry-token', 'sntry[su]_', atLeast(60, '[\\w+/=]')],
  ['shippo-token', 'shippo_(?:live|test)_', alphanumeric(40)],
  ['slack-token', 'xox[ecds][.-]', atLeast(40, '[\\w.%-]')],
  ['sonar-token', 'sq[apu]_', hex(40)],
  ['sourcegraph-token', 'sgp_', urlSafe(40)],
  ['square-token', 'sq0(?:atp|csp)-', urlSafe(22)],
  ['stripe-key', '[sr]k_(?:live|test|prod)_|whsec_', alphanumeric(24)],
  ['supabase-key', 'sbp_|sb_secret_', urlSafe(30)],
  ['tailscale-key', 'tskey-', urlSafe(24)],
  ['twilio-key', 'SK', '[\\da-f]{32}\\b'],
  ['vault-token', 'hv[sbr]\\.', urlSafe(24)],
  ['xai-key', 'xai-', alphanumeric(80)],
]

/** The prefix only says where the secret is, and stays. */
export const WEBHOOK_SHAPES: readonly TokenShape[] = [
  ['discord-webhook', 'discord(?:app)?\\.com/api/webhooks/', `\\d{15,22}/${urlSafe(60)}`],
  ['slack-webhook', 'hooks\\.slack\\.com/(?:services|workflows|triggers)/', atLeast(30, '[\\w/]')],
  ['teams-webhook', 'office\\.com/webhookb2/', atLeast(100, '[\\w@/-]')],
]

/** The telling part is in the middle: `lead` must match just before the prefix, and is masked too. */
export const INFIX_SHAPES: readonly (readonly [...TokenShape, lead: RegExp])[] = [
  ['azure-secret', '[78]Q~', '[\\w.~-]{31,34}', /[\w.~-]{3}$/],
  ['mailchimp-key', '-us(?=\\d)', '\\d\\d?\\b', /[\da-f]{32}$/],
  ['telegram-token', ':AA', urlSafe(32), /\d{8,10}$/],
  ['terraform-token', '\\.atlasv1\\.', urlSafe(60), /[A-Za-z\d]{14}$/],
]
