const en = {
  question: (count: number) => `Real addresses to be replaced with placeholders: ${count}. Go on? [y/N]`,
  noTerminal: (count: number) =>
    `Real addresses to be replaced with placeholders: ${count}. There is no terminal to ask at: add --yes to go on.`,
  declined: 'Nothing was changed.',
  none: '(none)',
  planned: (count: number) => `Dry run. Users who would get a placeholder: ${count}.`,
  plannedReal: (count: number) => `Real addresses that would be replaced: ${count}.`,
  done: (count: number) => `Users given a placeholder: ${count}.`,
  doneReal: (count: number) => `Real addresses replaced: ${count}. They stay in the history.`,
  skipped: (count: number) => `Skipped, because they changed meanwhile: ${count}.`,
  remaining: (count: number) => `Left for another run by the limit: ${count}.`,
}

const ru: typeof en = {
  question: (count) => `Настоящих адресов будет заменено заглушками: ${count}. Продолжить? [д/Н]`,
  noTerminal: (count) =>
    `Настоящих адресов будет заменено заглушками: ${count}. Без терминала спросить нельзя: чтобы продолжить, добавьте --yes.`,
  declined: 'Ничего не изменено.',
  none: '(нет)',
  planned: (count) => `Пробный запуск. Пользователей, которые получили бы адрес-заглушку: ${count}.`,
  plannedReal: (count) => `Настоящих адресов было бы заменено: ${count}.`,
  done: (count) => `Пользователей, получивших адрес-заглушку: ${count}.`,
  doneReal: (count) => `Заменено настоящих адресов: ${count}. Они сохранены в истории.`,
  skipped: (count) => `Пропущено, так как данные успели измениться: ${count}.`,
  remaining: (count) => `Из-за лимита осталось на следующий запуск: ${count}.`,
}

export const messagesIn = (language: string): typeof en => (language === 'ru' ? ru : en)

/** In either language, since the keyboard's layout need not match the locale. */
export const isYes = (answer: string): boolean => /^(y|yes|д|да)$/i.test(answer.trim())
