export default function slug(title: string): string {
  return title.toLowerCase().replace(/\W+/g, '-');
}
