import { atLeast } from './patterns.js'

/**
 * `prefix` and `body` are regular expressions. Where one prefix begins with another, the longer comes first.
 * To stay linear, a body may fail only within a bounded length, or after a run in which no other word can start.
 */
export type TokenShape = readonly [kind: string, prefix: string, body: string]

const alphanumeric = (count: number): string => atLeast(count, '[A-Za-z\\d]')
const hex = (count: number): string => atLeast(count, '[\\da-f]')
const urlSafe = (count: number): string => atLeast(count, '[\\w-]')
const dotted = (count: number, others = ''): string => `${atLeast(count, `[\\w.${others}-]`)}(?<!\\.)`
const base64 = (count: number): string => `${atLeast(count, '[\\w+/-]')}=*`
const padded = (count: number): string => atLeast(count, '[\\w+/=-]')
const exactly = (count: number | string, characters: string): string => `${characters}{${count}}(?![\\w+/=-])`

export const UUID = '[\\da-fA-F]{8}(?:-[\\da-fA-F]{4}){3}-[\\da-fA-F]{12}'
/** Binary data in base64 often starts like these tokens, and gives itself away by its runs of `A`. */
const WITHOUT_ZERO_BYTES = '(?!\\w{0,56}AAAA)'
export const HOST_AND_PATH = '[\\w.:@-]{1,100}/(?:[\\w-]{1,12}/){0,3}'

/** The prefix is part of the token, and is masked with it. */
export const TOKEN_SHAPES: readonly TokenShape[] = [
  ['adobe-secret', 'p8e-', alphanumeric(32)],
  ['age-key', 'AGE-SECRET-KEY-1', alphanumeric(58)],
  ['airtable-token', 'pat(?=[A-Za-z\\d]{14}\\.)', `\\w{14}\\.${hex(64)}`],
  ['alibaba-key', 'LTAI', '[A-Za-z\\d]{12,20}\\b'],
  ['anthropic-key', 'sk-ant-', urlSafe(40)],
  ['artifactory-token', 'AKCp|cmVmd', alphanumeric(50)],
  ['atlassian-token', 'AT[AC]TT3', atLeast(60, '[\\w=-]')],
  [
    'authress-key',
    '(?:sc|ext|scauth|authress)_(?=\\w{5,30}\\.\\w{4,6}\\.acc)',
    `[\\w.]{11,38}acc[\\w-]{11,33}\\.${padded(30)}`,
  ],
  ['aws-key-id', 'A[KSB]IA|ACCA(?![ACGT]{16})|A3T[A-Z\\d]', '[A-Z\\d]{16}\\b'],
  ['bedrock-key', 'ABSK', base64(109)],
  ['bedrock-key', 'bedrock-api-key-', base64(28)],
  ['brevo-key', 'xkeysib-|xsmtpsib-', urlSafe(64)],
  ['buildkite-token', 'bk(?:ua|a[ajr]|ct|pat|p[st])_', dotted(40)],
  ['circleci-token', 'CCIP(?:AT|RJ)_', urlSafe(40)],
  ['clickhouse-key', '4b1d(?![\\da-f]{38})', exactly(38, '[A-Za-z\\d]')],
  ['clojars-token', 'CLOJARS_', alphanumeric(60)],
  ['cloudflare-key', 'v1\\.0-', `[\\da-f]{24}-${hex(146)}`],
  ['cloudflare-token', 'cf(?:k|[au]t)_', alphanumeric(40)],
  ['cloudflare-tunnel-token', 'eyJhIjoi', `[A-Za-z\\d]{44}LCJ[0z]${base64(60)}`],
  ['databricks-token', 'dapi', `${hex(32)}(?:-\\d)?`],
  ['defined-networking-key', 'dnkey-', padded(79)],
  ['digitalocean-token', 'do[opr]_v1_', hex(64)],
  ['discord-token', '[MNO][DTjz](?=[A-Za-z\\d]{21,25}\\.)', `\\w{21,25}\\.[\\w-]{6}\\.${urlSafe(27)}`],
  ['docker-swarm-token', 'SWM(?:TKN|KEY)-[12]-', base64(40)],
  ['docker-token', 'dckr_[op]at_', urlSafe(24)],
  ['doppler-token', 'dp\\.(?:pt|st|sa|ct|scim|audit)\\.', dotted(40)],
  ['dropbox-token', 'sl\\.', `(?:u\\.)?${atLeast(120, '[\\w=-]')}`],
  ['duffel-token', 'duffel_(?:live|test)_', padded(43)],
  ['dynatrace-token', 'dt0[cs]\\d\\d\\.', dotted(70)],
  ['easypost-key', 'EZ[AT]K', alphanumeric(54)],
  ['facebook-token', 'EAA[B-Za-z]', `${WITHOUT_ZERO_BYTES}${alphanumeric(100)}`],
  ['figma-token', 'figd_', urlSafe(38)],
  ['flutterwave-key', 'FLWSECK(?:_TEST)?-', urlSafe(12)],
  ['fly-token', 'fo1_|fm[12][ar]?_', base64(40)],
  ['frameio-token', 'fio-u-', padded(64)],
  ['gitea-token', 'gt[oa]_', atLeast(50, '[a-z2-7]')],
  ['github-token', 'ghs_', `[A-Za-z\\d]{1,24}_eyJ${dotted(30)}`],
  ['github-token', 'gh[opusr]_', alphanumeric(36)],
  ['gitlab-token', 'gl(?:pat|dt|rt|ptt|ft|ffct|oas|cbt|imt|agent|soat)-|GR1348941', dotted(20)],
  ['google-key', 'AIza', urlSafe(35)],
  ['google-secret', 'GOCSPX-', urlSafe(28)],
  ['google-token', 'ya29\\.|1//0', dotted(40)],
  ['grafana-token', 'glsa_|glc_', base64(32)],
  ['grafana-token', 'eyJrIjoi', base64(70)],
  ['groq-key', 'gsk_', alphanumeric(48)],
  ['harness-token', '[ps]at\\.', `[\\w-]{22}\\.[A-Za-z\\d]{24}\\.${alphanumeric(20)}`],
  ['headscale-key', 'hskey-', urlSafe(40)],
  ['heroku-key', 'HRKU-', urlSafe(36)],
  ['hubspot-token', 'pat-(?:na|eu)\\d-', urlSafe(36)],
  ['huggingface-token', 'hf_|api_org_', alphanumeric(34)],
  ['infracost-key', 'ico-', exactly(32, '[A-Za-z\\d]')],
  ['intra42-secret', 's-s4t2(?:ud|af)-', alphanumeric(64)],
  ['jwt', 'eyJ', `(?<![_-]eyJ)${urlSafe(10)}\\.e[wy]${urlSafe(9)}(?:\\.[\\w-]+)?`],
  // Encoded in base64 once more, as in a Kubernetes Secret.
  ['jwt', 'ZXlK', base64(80)],
  ['k3s-token', 'K10', `[\\da-f]{64}::(?:[\\w-]{1,32}:)?${dotted(6)}`],
  ['langsmith-key', 'lsv2_(?:pt|sk)_', urlSafe(32)],
  ['mailgun-key', 'key-', '[\\da-f]{32}\\b'],
  ['mapbox-token', 'sk\\.eyJ', dotted(40)],
  ['matrix-token', 'sy[tr]_', `[A-Za-z\\d]{2,340}_[A-Za-z]{20}_${alphanumeric(6)}`],
  ['netlify-token', 'nf[pcoub]_', alphanumeric(36)],
  ['new-relic-key', 'NR(?:AK|II|AA)-', urlSafe(27)],
  ['notion-token', 'ntn_|secret_', alphanumeric(43)],
  ['ntfy-token', 'tk_', `(?=[a-z]{0,28}\\d)${exactly(29, '[a-z\\d]')}`],
  ['nuget-key', 'oy2', '[a-z\\d]{43}\\b'],
  ['octopus-key', 'API-', '[A-Z\\d]{26,32}\\b'],
  ['onepassword-key', 'A3-', '[A-Z\\d]{6}-[A-Z\\d]{6}-?[A-Z\\d]{5}(?:-[A-Z\\d]{5}){3}\\b'],
  ['onepassword-token', 'ops_eyJ', base64(100)],
  ['openai-key', 'sk-(?:proj|svcacct|admin)-', urlSafe(40)],
  ['openrouter-key', 'sk-or-v1-', hex(64)],
  ['api-key', 'sk-', alphanumeric(32)],
  ['openshift-token', 'sha256~', urlSafe(43)],
  ['perplexity-key', 'pplx-', alphanumeric(48)],
  ['plaid-token', 'access-(?:sandbox|development|production)-', UUID],
  ['planetscale-token', 'pscale_(?:tkn|pw|oauth)_', dotted(32, '=')],
  ['portainer-token', 'ptr_', '[A-Za-z\\d+/]{43}='],
  ['postman-key', 'PMAK-', urlSafe(59)],
  ['prefect-key', 'pnu_', alphanumeric(36)],
  ['pulumi-token', 'pul-', hex(40)],
  ['pypi-token', 'pypi-AgE', urlSafe(50)],
  ['readme-key', 'rdme_', alphanumeric(70)],
  ['replicate-token', 'r8_', alphanumeric(37)],
  ['rubygems-key', 'rubygems_', hex(48)],
  ['scalingo-token', 'tk-us-', urlSafe(48)],
  ['sendgrid-key', 'SG\\.', `[\\w-]{22}\\.${urlSafe(43)}`],
  ['sentry-token', 'sntry[su]_', atLeast(60, '[\\w+/=]')],
  ['settlemint-token', 'sm_[aps]at_', alphanumeric(16)],
  ['shippo-token', 'shippo_(?:live|test)_', alphanumeric(40)],
  ['slack-token', 'xox[abcdeoprs]-|xoxe\\.|xapp-(?=\\d-)', dotted(10, '%')],
  ['sonar-token', 'sq[apu]_', hex(40)],
  ['sourcegraph-token', 'sgp_', urlSafe(40)],
  ['square-token', 'sq0(?:atp|csp)-', urlSafe(22)],
  ['square-token', 'EAAA[El]', `${WITHOUT_ZERO_BYTES}${exactly(59, '[\\w-]')}`],
  ['stripe-key', '[sr]k_(?:live|test|prod)_|whsec_', alphanumeric(24)],
  ['supabase-key', 'sbp_|sb_secret_', urlSafe(30)],
  ['tailscale-key', 'tskey-', urlSafe(24)],
  ['twilio-key', 'SK', '[\\da-fA-F]{32}\\b'],
  ['twitter-token', 'AAAA(?<!AAAAA)A{17}', `(?=[A-Za-z\\d]{1,99}%)${atLeast(79, '[A-Za-z\\d%]')}`],
  ['typeform-token', 'tfp_', dotted(50, '=')],
  ['vault-token', 'hv[sbr]\\.', urlSafe(24)],
  ['xai-key', 'xai-', alphanumeric(80)],
  ['yandex-key', 'AQVN', exactly('35,38', '[\\w-]')],
  ['yandex-token', 't1\\.', `[\\w-]{1,400}={0,2}\\.${base64(86)}`],
]

/** Names in code and settings can have these shapes too, so the body must also look random. */
export const AMBIGUOUS_SHAPES: readonly TokenShape[] = [
  ['backblaze-key', 'K00\\d', exactly(27, '[A-Za-z\\d+/]')],
  ['gocardless-token', 'live_', exactly(40, '[\\w-]')],
  ['lob-key', 'live_', '[\\da-f]{35}\\b'],
  ['plex-token', 'claim-', `(?=[\\w-]{0,19}[A-Z])${exactly(20, '[\\w-]')}`],
  ['vault-token', 's\\.(?<![\\w.]s\\.)(?=[A-Za-z\\d]{24}\\b)', '(?=[A-Za-z]{0,23}\\d)\\w{24}(?![(\\[]|\\.\\w)'],
]

/** The prefix only says where the secret is. It stays, and so does what `between` matches after it. */
export const WEBHOOK_SHAPES: readonly (readonly [...TokenShape, between?: string])[] = [
  ['discord-webhook', 'discord(?:app)?\\.com/api/(?:v\\d\\d?/)?webhooks/|discord://', `\\d{15,22}/${urlSafe(60)}`],
  ['gitlab-session', '_gitlab_session=', alphanumeric(32)],
  ['google-chat-webhook', 'googleapis\\.com/v1/spaces/', atLeast(40, '[\\w%&=-]'), '[\\w-]{6,20}/messages\\?'],
  ['gotify-token', 'gotifys?://', 'A[\\w.-]{14}(?![\\w/-])', HOST_AND_PATH],
  ['healthchecks-url', 'hc-ping\\.com/', `${UUID}|[\\w-]{22}(?=/)`],
  ['healthchecks-url', '/ping/', UUID],
  ['home-assistant-webhook', '/api/webhook/', `(?=[\\w-]{0,24}[A-Z\\d])${urlSafe(24)}`],
  ['ifttt-webhook', '/with/key/', urlSafe(20)],
  ['mattermost-webhook', '/hooks/(?=[a-z\\d]{26}\\b)', '(?=[a-z]{0,25}\\d)\\w{26}(?![/-]|\\.\\w)'],
  ['portainer-webhook', '/api/stacks/webhooks/', UUID],
  ['pushbullet-token', '(?:pbul|pushbullet)://', `o\\.${alphanumeric(32)}`],
  ['pushover-token', 'pover://', `[A-Za-z\\d]{30}@${alphanumeric(30)}`],
  ['rocketchat-webhook', '/hooks(?=/\\w{17,24}/)', alphanumeric(43), '/\\w{17,24}/'],
  ['slack-webhook', 'hooks\\.slack\\.com/(?:services|workflows|triggers)/', atLeast(30, '[\\w+/]')],
  ['slack-webhook', 'slack://', `T\\w{8,12}[/-]B\\w{8,12}[/-]${alphanumeric(24)}`, '(?:[\\w-]{1,40}[@:])?'],
  ['teams-webhook', 'office\\.com/webhook(?:b2)?/|(?:ms)?teams://', atLeast(100, '[\\w@/-]')],
  ['uptime-kuma-url', '/api/push/', '(?=[a-z]{0,9}[A-Z\\d])(?:[A-Za-z\\d]{32}|[A-Za-z\\d]{10}(?=\\?status))\\b'],
  ['zapier-webhook', 'zapier\\.com/hooks/catch/', `\\d{4,10}/${alphanumeric(6)}`],
]

/** The telling part is in the middle: `lead` must match just before the prefix, and is masked too. */
export const INFIX_SHAPES: readonly (readonly [...TokenShape, lead: string])[] = [
  ['azure-key', '\\+A(?:St|Ba|MC)|ACDb', '[A-Za-z\\d+/]{6}==', '(?<![\\w+/-])[A-Za-z\\d+/]{76}'],
  ['azure-key', 'JQQJ99', alphanumeric(26), '[A-Za-z\\d]{52}'],
  ['azure-secret', '\\dQ~', '[\\w.~-]{31,34}', '[\\w.~-]{3}'],
  ['mailchimp-key', '-us(?=\\d)', '\\d\\d?\\b', '[\\da-f]{32}'],
  ['maxmind-key', '_mmk', '', '[A-Za-z\\d]{6}_[A-Za-z\\d]{29}'],
  ['telegram-token', ':AA', urlSafe(32), '\\d{5,16}'],
  ['telegram-token', ':A', exactly(34, '[\\w-]'), '\\d{5,16}'],
  ['terraform-token', '\\.atlasv1\\.', atLeast(60, '[\\w=-]'), '[A-Za-z\\d]{14}'],
]
