import { plainLetters } from './scripts.js'

function setOf(...lists: readonly string[]): Set<string> {
  return new Set(plainLetters(lists.join(' ')).split(' '))
}

/** These words are too common to index. */
export const STOP_WORDS = setOf(
  'a an and any are as at be by can could did do does for from has have how if in into is it its like me my of on or',
  'our should that the their this to use used using was we what when where whether which who why will with would',
)

/** These words may name something in code, but say little in a question about issues. */
const WEAK_WORDS = setOf(
  'about after all because been before but find get had i issue issues no not pr pull request show so some them then',
  'there these they us were you',
)

/** These are question words and particles. None is also a word that English code would be searched for. */
const FILLER = setOf(
  'warum wieso weshalb wie wo wer wann welche welcher der das dem ein eine einen einer und oder ist sind wird werden',
  'nicht ich wir kann von zu zum zur im beim auf für nach',
  'pourquoi où quel quelle est une les du dans avec que qui la le de por qué cómo dónde cuál el los las una porque onde',
  'neden niçin nasıl nerede hangi bir ve bu için ile',
  'почему зачем как где что когда кто какой какая какие это не ли и или в во на с со по к из за у о об от для при я мы',
  'чому як де що коли',
  'γιατί πώς πού τι πότε ο η το οι τα του της των τον την και να δεν σε στο στη στην με για από είναι',
  'لماذا كيف أين ما ماذا متى هل في من على إلى عن مع هذا هذه لا لم أن أو چرا چگونه کجا در از به را که است',
  'למה מדוע איך כיצד איפה מה מתי האם של את על עם לא זה או',
  'क्यों कैसे कहाँ क्या कब है हैं का की के को में से पर और नहीं यह हो रहा रही কেন কীভাবে কোথায় কি না ஏன் எப்படி எங்கே என்ன',
  '왜 어떻게 어디 어디서 어디에 어디에서 무엇 뭐 언제 어떤 안 수 이 그 및 또는 있나요 하나요 되나요 합니까',
  '은 는 가 을 를 의 에 에서 로 으로 와 과',
  '为什么 為什麼 为何 為何 怎么 怎麼 怎样 怎樣 怎么办 如何 什么 什麼 哪里 哪裡 在哪 在哪里 哪个 哪些 哪 是否 请问 請問 可以',
  '我 我们 我們 的 了 吗 嗎 呢 吧 是 在 和 与 或 有 会 會 能 要 把 被 这 這 这个 這個 那',
  'なぜ どうして どうやって どのように どこ 何 ですか ますか でしょう ください について しない できない できる される します',
  'ทำไม อย่างไร ยังไง ที่ไหน อะไร ไหม ไม่ ได้ ไม่ได้ ที่ ของ และ หรือ ใน การ จะ เป็น ครับ ค่ะ',
  'ເປັນຫຍັງ ແນວໃດ ຫຍັງ ບໍ່ ໄດ້ ບໍ່ໄດ້ ແລະ ຂອງ ការ ហេតុអ្វី អ្វី មិន បាន មិនបាន និង នៃ',
  'ဘာ ကြောင့် ဘာကြောင့် ဘယ်လို လဲ လား မ တာ ကို သည် နှင့်',
)

/** Japanese writes its particles and endings in hiragana. */
const SHORT_HIRAGANA = /^\p{sc=Hiragana}{1,2}$/u

export function isFiller(word: string): boolean {
  const folded = plainLetters(word.toLowerCase())
  // DER, EST and POR are words of other languages, but in capitals they are names.
  const isAcronym = /^[A-Z]{2,}$/.test(word)
  return STOP_WORDS.has(folded) || (FILLER.has(folded) && !isAcronym) || SHORT_HIRAGANA.test(word)
}

export function isWeak(word: string): boolean {
  return WEAK_WORDS.has(word.toLowerCase())
}
