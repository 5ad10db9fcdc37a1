import { defineTexts } from '../../i18n/texts.ts'

export const texts = defineTexts({
  en: {
    done: 'Done',
    noRows: 'There is nothing here yet',
    copyNow: 'Copy what you need. This is not shown again.',
    wholeNumber: 'Enter a whole number.',
    badRedirect: 'That worked, but the plugin’s link to the next page is not valid.',
    cannotOpen: 'This page could not be opened',
    characters: 'Go to your characters',
    emails: 'Go to your email addresses',
    phones: 'Go to your phone numbers',
  },
  ru: {
    done: 'Готово',
    noRows: 'Здесь пока ничего нет',
    copyNow: 'Скопируйте то, что нужно. Больше это показано не будет.',
    wholeNumber: 'Введите целое число.',
    badRedirect: 'Действие выполнено, но плагин дал неверную ссылку на следующую страницу.',
    cannotOpen: 'Не удалось открыть страницу',
    characters: 'К персонажам',
    emails: 'К адресам почты',
    phones: 'К номерам телефонов',
  },
})
