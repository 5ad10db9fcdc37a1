import { countEn, countRu, defineTexts } from '../../i18n/texts.ts'

export const texts = defineTexts({
  en: {
    title: 'States',
    about: 'Each user has one state: the first on this list that takes their main character.',
    newState: 'New state',
    editState: 'Edit state',
    priority: 'Priority',
    priorityHint: 'Of the states that take a user, the highest wins.',
    notWhole: 'Enter a whole number of up to nine digits.',
    takes: 'Takes',
    takesAll: 'Everyone who has a main character',
    takesRest: 'Everyone whom no other state takes',
    takesNobody: 'Nobody yet',
    lists: {
      allianceIds: 'Alliances',
      corporationIds: 'Corporations',
      factionIds: 'Factions',
      characterIds: 'Characters',
    },
    listsHint: 'It takes a main that is on any of these lists. Search by name, or type an EVE id.',
    movesAtOnce:
      'Before saving, you are shown who would move. If too many would, the brake holds that until it is approved.',
    permissions: 'Permissions',
    users: 'Users',
    user: 'User',
    alliance: 'Alliance',
    noUsers: 'Nobody is in this state',
    summary: (priority: number, users: number) => `Priority ${priority} · ${countEn(users, 'user', 'users')}`,
    deleted: 'State deleted',
    deleteTitle: (name: string) => `Delete ${name}?`,
    deleteMessage: 'Its users move to other states, and lose its permissions. This cannot be undone.',
  },
  ru: {
    title: 'Статусы',
    about:
      'У каждого пользователя один статус: первый в этом списке, под который подходит его основной персонаж.',
    newState: 'Новый статус',
    editState: 'Изменить статус',
    priority: 'Приоритет',
    priorityHint: 'Из подходящих статусов выбирается высший.',
    notWhole: 'Введите целое число не длиннее девяти цифр.',
    takes: 'Кто получает',
    takesAll: 'Все, у кого есть основной персонаж',
    takesRest: 'Все, кому не подошёл другой статус',
    takesNobody: 'Пока никто',
    lists: {
      allianceIds: 'Альянсы',
      corporationIds: 'Корпорации',
      factionIds: 'Фракции',
      characterIds: 'Персонажи',
    },
    listsHint:
      'Достаточно, чтобы основной персонаж попал в любой из списков. Ищите по названию или введите ID из EVE.',
    movesAtOnce:
      'Перед сохранением вы увидите, у кого изменится статус. Если таких слишком много, это отложится до подтверждения.',
    permissions: 'Права',
    users: 'Пользователи',
    user: 'Пользователь',
    alliance: 'Альянс',
    noUsers: 'С этим статусом никого нет',
    summary: (priority, users) =>
      `Приоритет ${priority} · ${countRu(users, 'пользователь', 'пользователя', 'пользователей')}`,
    deleted: 'Статус удалён',
    deleteTitle: (name) => `Удалить статус «${name}»?`,
    deleteMessage: 'Пользователи получат другие статусы и потеряют права этого. Это нельзя отменить.',
  },
})
