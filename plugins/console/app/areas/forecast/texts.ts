import { countEn, countRu, defineTexts } from '../../i18n/texts.ts'

type Sentence = (count: number, name: string) => string

/** Makes a sentence about some people from the two forms of its verb. A `%` in the rest stands for the name. */
const sentenceEn =
  (one: string, other: string, rest: string): Sentence =>
  (count, name) =>
    `${countEn(count, `person ${one}`, `people ${other}`)} ${rest.replace('%', () => name)}`

const sentenceRu =
  (one: string, other: string, rest: string): Sentence =>
  (count, name) =>
    `${countRu(count, `человек ${one}`, `человека ${other}`, `человек ${other}`)} ${rest.replace('%', () => name)}`

export const texts = defineTexts({
  en: {
    title: 'What this would do',
    confirm: 'Confirm',
    effects: 'Effects',
    adopted: (group: string, organization: string) =>
      `The existing group ${group} is bound to ${organization}`,
    loseLogin: sentenceEn('loses', 'lose', 'the ability to log in'),
    gainLogin: sentenceEn('is', 'are', 'able to log in again'),
    gainSuperuser: sentenceEn('gains', 'gain', 'the rights of a superuser'),
    loseSuperuser: sentenceEn('loses', 'lose', 'the rights of a superuser'),
    loseAccount: (count: number, name: string) =>
      `This removes ${countEn(count, 'person', 'people')} from ${name}`,
    gainAccount: sentenceEn('gains', 'gain', 'access to %'),
    gainPermission: sentenceEn('gains', 'gain', 'the permission %'),
    losePermission: sentenceEn('loses', 'lose', 'the permission %'),
    gainState: sentenceEn('enters', 'enter', 'the state %'),
    loseState: sentenceEn('leaves', 'leave', 'the state %'),
    gainGroup: sentenceEn('joins', 'join', 'the group %'),
    loseGroup: sentenceEn('leaves', 'leave', 'the group %'),
    enterGrace: sentenceEn('starts', 'start', 'a grace period in the group %'),
    staysOpen: (minutes: number) =>
      `The accounts stay open for ${countEn(minutes, 'minute', 'minutes')}. Whoever regains access by then keeps theirs.`,
    names: { LOGIN: 'logins', SUPERUSER: 'superusers' },
    held: (names: string) => `The brake would hold the changes to ${names}`,
    heldHint: 'They, and all that follows from them, wait until somebody approves under “Held changes”.',
    showWho: 'Show who',
    showMore: 'Show more',
    failed: 'The forecast has failed',
    failedHint: 'Nothing has been saved. If you go ahead, you do so without knowing who is affected.',
  },
  ru: {
    title: 'Что произойдёт',
    confirm: 'Подтвердить',
    effects: 'Последствия',
    adopted: (group, organization) => `Существующая группа «${group}» привязывается к ${organization}`,
    loseLogin: sentenceRu('потеряет', 'потеряют', 'возможность входить'),
    gainLogin: sentenceRu('сможет', 'смогут', 'снова входить'),
    gainSuperuser: sentenceRu('получит', 'получат', 'права суперпользователя'),
    loseSuperuser: sentenceRu('потеряет', 'потеряют', 'права суперпользователя'),
    loseAccount: sentenceRu('потеряет', 'потеряют', 'учётную запись в %'),
    gainAccount: sentenceRu('получит', 'получат', 'доступ к %'),
    gainPermission: sentenceRu('получит', 'получат', 'право %'),
    losePermission: sentenceRu('потеряет', 'потеряют', 'право %'),
    gainState: sentenceRu('получит', 'получат', 'статус «%»'),
    loseState: sentenceRu('потеряет', 'потеряют', 'статус «%»'),
    gainGroup: sentenceRu('вступит', 'вступят', 'в группу «%»'),
    loseGroup: sentenceRu('покинет', 'покинут', 'группу «%»'),
    enterGrace: sentenceRu('получит', 'получат', 'отсрочку в группе «%»'),
    staysOpen: (minutes) =>
      `Учётные записи закроются через ${countRu(minutes, 'минуту', 'минуты', 'минут')}. У тех, кому к этому времени вернут доступ, они сохранятся.`,
    names: { LOGIN: 'вход', SUPERUSER: 'суперпользователи' },
    held: (names) => `Будут отложены изменения: ${names}`,
    heldHint: 'Они и все их последствия будут ждать подтверждения в разделе «Отложенные изменения».',
    showWho: 'Показать, кто',
    showMore: 'Показать ещё',
    failed: 'Не удалось составить прогноз',
    failedHint: 'Ничего не сохранено. Если продолжить, вы не узнаете заранее, кого это затронет.',
  },
})
