// A plugin of one module, in plain JavaScript. It uses the models of the other two, each on its own database.
export default {
  defaults: { heading: 'Summary' },
  init({ app, options }) {
    return async () => {
      const [products, posts] = await Promise.all(
        ['Catalog_Model_Product', 'Blog_Model_Post'].map((name) => app.getModel(name)),
      );
      return [
        options.heading,
        ...(await products.all()).map(({ name, price }) => `- ${name}: ${price}`),
        ...(await posts.latest()).map(({ title }) => `- new post: ${title}`),
      ].join('\n');
    };
  },
};
