/** The Russian for what concerns fetching. */
export const fetching = {
  'This shows the skills that have finished training since you last logged in to the game.':
    'Так видны навыки, изучение которых завершилось после вашего последнего входа в игру.',
  '{character} has data that EVE refuses to give ({section})':
    '{character}: EVE отказывается выдать данные ({section})',
  'Refresh my data': 'Обновить мои данные',
  'Refresh character data': 'Обновление данных персонажей',
  'Nothing is fetched from EVE for your characters.': 'Для ваших персонажей из EVE ничего не загружается.',
  'If something has just changed in the game, you can have it fetched now. EVE gives new skills after a minute, and new assets after an hour. New roles and titles can take a few hours. Your groups then follow by themselves.':
    'Если в игре что-то только что изменилось, данные можно загрузить сейчас. EVE выдаёт новые навыки через минуту, а новое имущество через час. Новых ролей и должностей можно ждать несколько часов. После этого ваши группы обновятся сами.',
  'Refresh now': 'Обновить сейчас',
  'Next fetch': 'Следующая загрузка',
  'In a moment': 'Совсем скоро',
  'See when your data is fetched, or refresh it now': 'Узнать, когда загружаются данные, или обновить их',
}
