export class Thing {}

export const greet = (): string => 'real';
