export const translations = {
  ru: {
    'Placeholder emails': 'Адреса-заглушки',
    'Gives users without an address a placeholder.': 'Выдаёт адрес-заглушку тем, у кого нет адреса.',
    'Give placeholders to users who have no address, and renew placeholders.':
      'Выдавать адреса-заглушки тем, у кого нет адреса, и обновлять заглушки.',
    'When filling, also replace the real addresses of users whom one has authority over.':
      'При выдаче заглушек заменять и настоящие адреса тех, на кого хватает полномочий.',
    'Real addresses to be replaced with placeholders: {count}. Go on? [y/N]':
      'Настоящих адресов будет заменено заглушками: {count}. Продолжить? [д/Н]',
    'Real addresses to be replaced with placeholders: {count}. There is no terminal to ask at: add --yes to go on.':
      'Настоящих адресов будет заменено заглушками: {count}. Без терминала спросить нельзя: чтобы продолжить, добавьте --yes.',
    'Nothing was changed.': 'Ничего не изменено.',
    '(none)': '(нет)',
    'Dry run. Users who would get a placeholder: {count}.':
      'Пробный запуск. Пользователей, которые получили бы адрес-заглушку: {count}.',
    'Real addresses that would be replaced: {count}.': 'Настоящих адресов было бы заменено: {count}.',
    'Users given a placeholder: {count}.': 'Пользователей, получивших адрес-заглушку: {count}.',
    'Real addresses replaced: {count}. They stay in the history.':
      'Заменено настоящих адресов: {count}. Они сохранены в истории.',
    'Skipped, because they changed meanwhile: {count}.':
      'Пропущено, так как данные успели измениться: {count}.',
    'Left for another run by the limit: {count}.': 'Из-за лимита осталось на следующий запуск: {count}.',
  },
}

/** An English text that has a translation. */
export type TranslationKey = keyof typeof translations.ru
