import { expect, test } from 'vitest'
import { queryTerms, queryWords, wordTokens } from '../../src/search/words.js'

const tokensOf = (text) => wordTokens(text).split(' ').filter(Boolean)
const missing = (question, text) => queryTerms(question).filter((term) => !tokensOf(text).includes(term))
const shared = (question, text) => queryTerms(question).filter((term) => tokensOf(text).includes(term))

const FORMS = [
  ['retry', 'retries', '“retried”', 'ＲＥＴＲＹ', 'retry™'],
  ['pattern', 'patterns'],
  ['서버', '서버를', '서버에서는', '서버'.normalize('NFD')],
  ['재시작', '재시작합니다', '재시작하려면'],
  ['값', '값을'],
  ['ガイド', 'ｶﾞｲﾄﾞ', 'ガイド'.normalize('NFD')],
  ['फ़ाइल', 'फाइलें', 'फ़ाइलों'],
  ['त्रुटि', 'त्रुटियों'],
  ['সার্ভার', 'সার্ভারের'],
  ['சேவையகம்', 'சேவையகத்தை'],
  ['خادم', 'الخادم', 'بالخادم', 'للخادم', 'الخَادِم', 'الخـــادم'],
  ['إعدادات', 'الاعدادات'],
  ['שרת', 'השרת', 'ובשרתים', 'שָׁרָת'],
  ['משתמש', 'למשתמשים'],
  ['בעיה', 'הבעיות'],
  ['ошибка', 'ОШИБКИ', 'ошибок', 'ошибками'],
  ['сервер', 'сервера', 'серверов', 'сервером'],
  ['настройка', 'настройки', 'настроить'],
  ['отчёт', 'отчета', 'отчётов'],
  ['пользователь', 'пользователей'],
  ['σύνδεση', 'ΣΥΝΔΕΣΗΣ', 'συνδέσεις'],
  ['σφάλμα', 'σφάλματα'],
  ['sunucu', 'sunucuyu', 'sunucuları', 'sunucuda', 'sunucunun'],
  ['kullanıcı', 'KULLANICI', 'kullanıcıların'],
  ['işlem', 'İŞLEM', 'işlemleri'],
  ['hata', 'hatası', 'hatalar'],
  ['Verbindung', 'Verbindungen'],
  ['Benutzer', 'Benutzern', 'Benutzers'],
  ['Größe', 'GRÖSSE', 'Größen'],
  ['Datenbankverbindung', 'Datenbankverbindungen'],
  ['café', 'cafe', 'CAFÉ', 'café'.normalize('NFD')],
  ['uživatel', 'uživatelů'],
  ['500', '５００', '٥٠٠', '५००'],
]

test.each(FORMS)('the forms of %s find each other', (...forms) => {
  expect(forms.filter((form) => queryTerms(form).length === 0)).toEqual([])
  expect(forms.flatMap((question) => forms.flatMap((text) => missing(question, text)))).toEqual([])
})

test('no two of those words are taken for each other', () => {
  const words = FORMS.map(([word]) => word)
  expect(words.flatMap((a) => words.filter((b) => a !== b && shared(a, b).length > 0))).toEqual([])
})

test.each([
  ['서버 재시작', '서버를 재시작합니다'],
  ['키', '키가 없습니다'],
  ['为什么登录失败', '用户登录失败后页面空白'],
  ['锁', '获取锁失败'],
  ['なぜログインに失敗するのですか', 'ログインが失敗しました'],
  ['鍵', '秘密鍵を作る'],
  ['ทำไมเข้าสู่ระบบไม่ได้', 'ผู้ใช้เข้าสู่ระบบล้มเหลว'],
  ['ລະບົບ', 'ເຂົ້າລະບົບບໍ່ໄດ້'],
  ['ប្រព័ន្ធ', 'ចូលប្រព័ន្ធមិនបាន'],
  ['စနစ်', 'စနစ်ထဲဝင်မရ'],
  ['redis 连接', '使用Redis连接池'],
  ['http header', 'parseHTTPHeader를'],
  ['данные', 'получитьДанные'],
  ['vlan 699', 'interface Vlan699'],
  ['8080', 'localhost:8080'],
  ['500', 'HTTP_500'],
  ['0x80070005', 'failed with 0x80070005.'],
  ['2FA', 'needs 2fa'],
])('%s is found in %s', (question, text) => {
  expect(queryTerms(question)).not.toEqual([])
  expect(missing(question, text)).toEqual([])
})

test.each([
  ['699', 'vlan 698'],
  ['为什么登录失败', '为什么页面空白'],
  ['결과', '결제를'],
  ['handler', 'hand'],
  ['काम', 'कीमत'],
])('%s is not found in %s', (question, text) => {
  expect(shared(question, text)).toEqual([])
})

test('a hash is no token', () => {
  expect(tokensOf('0cac5d5e1f2a3b4c5d6e7f8091a2b3c4d5e6f708 e3b0c44298fc1c149afbf4c8996fb92427ae41e4')).toEqual([])
})

test.each(['word ', 'слово ', '锁，'])('repeats of %j stop counting', (word) => {
  expect(tokensOf(word.repeat(100))).toHaveLength(12)
})

test.each([
  ['Why does the login fail?', ['login', 'fail']],
  ["why can't I open config.yaml", ['config.yaml', 'open']],
  ['vlan 699', ['699', 'vlan']],
  ['为什么登录失败', ['登录', '失败']],
  ['初始化串口', expect.arrayContaining([expect.stringContaining('串口')])],
  ['왜 서버를 재시작합니까', ['재시작', '서버']],
  ['なぜログインに失敗するのですか', ['失敗', 'ログイン']],
  ['почему не работает вход', ['работает', 'вход']],
  ['Émile'.normalize('NFD'), ['Émile']],
  ['why', ['why']],
  ['?!', []],
])('the telling words of %j', (question, words) => {
  expect(queryWords(question)).toEqual(words)
})

test.each([
  ['запись', 'записи'],
  ['подпись', 'подписи'],
  ['DER certificate', 'der'],
])('%s asks for %s', (question, word) => {
  expect(queryTerms(question)).toContain(wordTokens(word).trim())
})
