export const isTypeScript = (file: string): boolean => /\.(?:[cm]?ts|tsx)$/i.test(file);
export const isCode = (file: string): boolean => /\.(?:[cm]?[jt]s|[jt]sx)$/i.test(file);
export const isInstalled = (file: string): boolean => /[\\/]node_modules[\\/]/.test(file);
