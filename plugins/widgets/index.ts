// `anafit/widgets`

export { createAnchorPicker, type AnchorPicker, type AnchorPickerOptions } from './anchor-picker.js';
