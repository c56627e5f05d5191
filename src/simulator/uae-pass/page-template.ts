/** In a module, since finding a file would take import.meta, which Jest's CommonJS cannot load. */
export const TEMPLATE = `<% const { language, text, form } = page; -%>
<!doctype html>
<html lang="<%= language %>" dir="<%= language === 'ar' ? 'rtl' : 'ltr' %>">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title><%= page.title %></title>
  <link rel="icon" href="data:,">
  <style><%- page.style %></style>
</head>
<body>
  <header><%= text.mark %></header>
  <main>
    <h1><%= page.title %></h1>
    <p><bdi><%= page.detail %></bdi></p>
    <% if (form) { -%>
    <form method="post" action="<%= form.action %>">
      <label for="fault"><%= text.fault %></label>
      <select id="fault" name="fault">
        <option value=""><%= text.none %></option>
        <% for (const fault of form.faults) { -%>
        <option value="<%= fault %>"><%= text[fault] %></option>
        <% } -%>
      </select>
      <% for (const choice of form.choices) { -%>
      <button name="<%= choice.name %>" value="<%= choice.value %>">
        <strong><bdi><%= choice.label %></bdi></strong>
        <% if (choice.note) { %><span><%= choice.note %></span><% } %>
      </button>
      <% } -%>
      <button name="outcome" value="cancel" class="cancel"><%= text.cancel %></button>
    </form>
    <% } -%>
    <a href="<%= page.translation %>" lang="<%= language === 'ar' ? 'en' : 'ar' %>"><%= text.otherLanguage %></a>
  </main>
</body>
</html>
`;
