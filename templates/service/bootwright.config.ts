export { default } from './src/application.js';
