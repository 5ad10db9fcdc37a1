import { countEn, countRu, defineTexts } from '../../i18n/texts.ts'

const accountsEn = (count: number) => countEn(count, 'account', 'accounts')

export const texts = defineTexts({
  en: {
    title: 'Unlinked accounts',
    about: (service: string) =>
      `These accounts on ${service} belong to no user. Muster changes them only when you ask it to here.`,
    withGroups: 'With managed groups',
    all: 'All',
    account: 'Account',
    externalId: 'Id on the service',
    groups: 'Managed groups',
    none: 'Every account belongs to a user',
    noneWithGroups: 'No unlinked account holds a managed group',
    actions: { GROUPS: 'Remove groups', ACCOUNT: 'Remove accounts' },
    questions: {
      GROUPS: (count: number, service: string) =>
        `Remove the managed groups of ${accountsEn(count)} on ${service}?`,
      ACCOUNT: (count: number, service: string) => `Remove ${accountsEn(count)} from ${service}?`,
    },
    effects: {
      GROUPS: 'The accounts stay on the service, and keep the groups that Muster does not manage.',
      ACCOUNT: 'Muster cannot undo this, and does not tell the people concerned.',
    },
    tooMany: (limit: number) => `Choose at most ${limit} at a time.`,
    done: (count: number, total: number) => `Done for ${count} of ${accountsEn(total)}`,
    notDone: 'Not done',
    outcome: 'Result',
    reason: 'Reason',
    outcomes: {
      DONE: 'Done',
      LINKED: 'Linked meanwhile',
      NOT_FOUND: 'No longer there',
      FAILED: 'Failed',
      POSTPONED: 'Try again',
    },
    found: (count: number, withGroups: number) =>
      `${countEn(count, 'unlinked account', 'unlinked accounts')}, ${withGroups} with managed groups`,
    untouched: 'The check does not change them.',
    review: 'Review them',
    notListed: 'The unlinked accounts could not be listed',
  },
  ru: {
    title: 'Непривязанные',
    about: (service) =>
      `Эти учётные записи в ${service} не принадлежат ни одному пользователю. Muster меняет их только по вашей команде на этой странице.`,
    withGroups: 'С группами Muster',
    all: 'Все',
    account: 'Учётная запись',
    externalId: 'Идентификатор в сервисе',
    groups: 'Группы Muster',
    none: 'Все учётные записи привязаны к пользователям',
    noneWithGroups: 'Ни у одной непривязанной учётной записи нет групп Muster',
    actions: { GROUPS: 'Снять группы', ACCOUNT: 'Удалить из сервиса' },
    questions: {
      GROUPS: (count, service) =>
        `Снять группы Muster с ${countRu(count, 'учётной записи', 'учётных записей', 'учётных записей')} в ${service}?`,
      ACCOUNT: (count, service) =>
        `Удалить ${countRu(count, 'учётную запись', 'учётные записи', 'учётных записей')} из ${service}?`,
    },
    effects: {
      GROUPS: 'Учётные записи останутся в сервисе и сохранят группы, которыми Muster не управляет.',
      ACCOUNT: 'Muster не сможет это отменить и не уведомит этих людей.',
    },
    tooMany: (limit) => `За один раз можно выбрать не больше ${limit}.`,
    done: (count, total) => `Выполнено: ${count} из ${total}`,
    notDone: 'Не выполнено',
    outcome: 'Результат',
    reason: 'Причина',
    outcomes: {
      DONE: 'Выполнено',
      LINKED: 'Уже привязана',
      NOT_FOUND: 'Уже нет в сервисе',
      FAILED: 'Сбой',
      POSTPONED: 'Повторите позже',
    },
    found: (count, withGroups) =>
      `Непривязанных учётных записей: ${count}, из них с группами Muster: ${withGroups}`,
    untouched: 'Проверка их не меняет.',
    review: 'Посмотреть',
    notListed: 'Не удалось получить список непривязанных учётных записей',
  },
})
