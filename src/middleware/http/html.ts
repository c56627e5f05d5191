export { markup } from '../../html/markup.js';
