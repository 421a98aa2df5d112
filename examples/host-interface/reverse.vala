public class Reverse : Object, Host.Filter {
	public string apply (string text) {
		return text.reverse ();
	}
}

[ModuleInit]
public void plugin_init (TypeModule module) {
}
