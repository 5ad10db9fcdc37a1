import { countEn, countRu, defineTexts } from '../../i18n/texts.ts'

export const texts = defineTexts({
  en: {
    title: 'Characters',
    description: 'Your main decides your state. Groups may look at all of them.',
    add: 'Add a character',
    addWith: (backend: string) => `Add with ${backend}`,
    cannotAdd: 'This server has no EVE login, so it is an admin who adds characters.',
    none: 'No characters yet',
    more: (count: number) => `and ${countEn(count, 'more character', 'more characters')}`,
    mainNeeded: 'That page needs a main character. You are taken back once you have one.',
    main: 'Main',
    makeMain: 'Make main',
    makeMainTitle: (name: string) => `Make ${name} your main?`,
    makeMainMessage:
      'Your state follows your main. If it changes, you may gain or lose groups and services at once.',
    madeMain: (name: string) => `${name} is your main now`,
    removeTitle: (name: string) => `Remove ${name}?`,
    removeMessage:
      'You may lose groups that rest on this character. Admins can still see that it was yours. Logging in with it brings it back.',
    removed: (name: string) => `${name} was removed`,
    requestTitle: (name: string) => `Ask to remove ${name}?`,
    requestMessage:
      'An admin must approve this. Until then the character stays on your account and counts for your groups.',
    sendRequest: 'Send request',
    requestSent: 'Request sent. You will be told the decision.',
    removalRequested: 'Removal requested',
    removalWaits: 'It counts for your groups until an admin approves.',
    withdraw: 'Withdraw request',
    withdrawn: 'Request withdrawn',
  },
  ru: {
    title: 'Персонажи',
    description: 'Основной персонаж определяет ваш статус. Группы могут учитывать всех.',
    add: 'Добавить персонажа',
    addWith: (backend) => `Добавить через ${backend}`,
    cannotAdd: 'На этом сервере нет входа через EVE, поэтому персонажей добавляет администратор.',
    none: 'Персонажей пока нет',
    more: (count) => `и ещё ${countRu(count, 'персонаж', 'персонажа', 'персонажей')}`,
    mainNeeded: 'Для той страницы нужен основной персонаж. Как только он появится, вы вернётесь туда.',
    main: 'Основной',
    makeMain: 'Сделать основным',
    makeMainTitle: (name) => `Сделать ${name} основным персонажем?`,
    makeMainMessage:
      'Статус зависит от основного персонажа. Если он изменится, сразу могут измениться ваши группы и сервисы.',
    madeMain: (name) => `Теперь основной персонаж: ${name}`,
    removeTitle: (name) => `Убрать персонажа ${name}?`,
    removeMessage:
      'Вы можете потерять группы, для которых он нужен. Администраторы будут видеть, что он был вашим. Вход этим персонажем вернёт его.',
    removed: (name) => `Персонаж ${name} убран`,
    requestTitle: (name) => `Попросить убрать персонажа ${name}?`,
    requestMessage:
      'Это должен одобрить администратор. До тех пор персонаж остаётся у вас и учитывается в группах.',
    sendRequest: 'Отправить заявку',
    requestSent: 'Заявка отправлена. Вам сообщат о решении.',
    removalRequested: 'Заявка на отвязку',
    removalWaits: 'Он учитывается в группах, пока администратор не одобрит заявку.',
    withdraw: 'Отозвать заявку',
    withdrawn: 'Заявка отозвана',
  },
})
