// The label table that Connectome Workbench and TotalSegmentator put into a NIfTI file.

import { labelColor } from '../../palette.js';
import { colorOf, type LabelName } from '../../volume/segments.js';
import { elementsOf, escapeXml, textIn } from '../xml.js';

export function parseCaretLabels(xml: string): LabelName[] {
  const [{ content = '' } = {}] = elementsOf(xml, 'LabelTable');
  return elementsOf(content, 'Label').map((element) => {
    const { Key, Index, Red, Green, Blue } = element.attributes;
    return {
      label: Number(Key ?? Index),
      name: textIn(element).trim(),
      ...colorOf([Red, Green, Blue].map(Number)),
    };
  });
}

export function writeCaretLabels(names: readonly LabelName[]): string {
  const labels = names.map(
    ({ label, name, color: [red, green, blue] = labelColor(label) }) =>
      `<Label Key="${label}" Red="${red}" Green="${green}" Blue="${blue}" Alpha="1">${escapeXml(name)}</Label>`,
  );
  return `<?xml version="1.0" encoding="UTF-8"?><CaretExtension><VolumeInformation Index="0"><LabelTable>${labels.join('')}</LabelTable><VolumeType>Label</VolumeType></VolumeInformation></CaretExtension>`;
}
