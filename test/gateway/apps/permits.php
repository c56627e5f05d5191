<?php
// A small site with a session of its own, which protects its form.
session_start();
$_SESSION['token'] ??= bin2hex(random_bytes(16));
$uuid = rawurldecode($_SERVER['HTTP_UAEPASS_UUID'] ?? '');

if ($_SERVER['REQUEST_METHOD'] === 'POST') {
    if (!hash_equals($_SESSION['token'], $_POST['token'] ?? '')) {
        http_response_code(403);
        exit;
    }
    $query = http_build_query(['saved' => "{$_POST['title']}, {$_FILES['plan']['size']} bytes"]);
    header("Location: {$_SERVER['REQUEST_SCHEME']}://{$_SERVER['HTTP_HOST']}/permits/?$query", true, 303);
    exit;
}
?>
<!doctype html><meta charset="utf-8"><title>Permits</title>
<h1><?= htmlspecialchars($uuid ?: 'nobody') ?></h1>
<output><?= htmlspecialchars($_GET['saved'] ?? '') ?></output>
<form method="post" action="/permits/" enctype="multipart/form-data">
  <input type="hidden" name="token" value="<?= $_SESSION['token'] ?>">
  <input name="title"><input type="file" name="plan"><button id="save">Save</button>
</form>
<form method="post" action="/auth/logout"><button id="out">Sign out</button></form>
